import pytest

from tests.evidence import block, lot_of
from tests.judging import at_most, finding_of, graded

RULE = "radiometry.saturation"


def filled(counts):
    """10,000 pixels, so that 50 are half a per cent."""
    return counts | {128: 10_000 - sum(counts.values())}


def judged(measure="intensity", bits=8, **by_band):
    own = block(filled({}), bits, **{band: filled(counts) for band, counts in by_band.items()})
    return graded(finding_of(RULE, lot_of(known_block=own), max_percent=0.5, measure=measure))


@at_most(50, step=1)
@pytest.mark.parametrize("end", [0, 255])
def test_half_a_percent_may_be_black_or_burnt_out(end, value, status):
    lot = lot_of(known_block=block(intensity=filled({end: value, 1: 500, 254: 500})))
    assert graded(finding_of(RULE, lot, "eu")) == (status, value / 100)


def test_both_ends_count_together():
    assert judged(intensity={0: 21, 255: 30}) == ("fail", 0.51)


@at_most(50, step=1)
@pytest.mark.parametrize("band", ["red", "green", "blue"])
def test_a_contract_can_judge_the_worst_band(band, value, status):
    counts = {band: {0: 20, 255: value - 20}}
    assert judged("bands", intensity={0: 900}, **counts) == (status, value / 100)
    assert judged("intensity", **counts) == ("pass", 0)


@at_most(50, step=1)
def test_the_lpis_form_judges_the_fuller_5_bin_tail(value, status):
    dark = {0: 10, 4: value - 10, 5: 900, 253: 40}
    bright = {255 - grey: count for grey, count in dark.items()}
    assert judged("tails", intensity=dark) == (status, value / 100)
    assert judged("tails", intensity=bright) == (status, value / 100)


@pytest.mark.parametrize(
    ("measure", "counts"),
    [
        ("intensity", {255: 900, 4094: 900, 4095: 30, 65535: 30}),
        ("tails", {79: 60, 80: 900}),
        ("tails", {4015: 900, 4016: 30, 65535: 30}),
    ],
)
def test_the_ends_are_those_of_the_real_depth(measure, counts):
    assert judged(measure, 12, intensity=counts) == ("fail", 0.6)
