from dataclasses import replace

import pytest

from tests.evidence import block, lot_of
from tests.judging import finding_of, graded

RULE = "radiometry.histogram"


def level(height=100, without=(), changes=None):
    return {value: height for value in range(50, 150) if value not in without} | (changes or {})


def judged(counts, band="green", **limits):
    return graded(finding_of(RULE, lot_of(known_block=block(level(), **{band: counts})), **limits))


@pytest.mark.parametrize("band", ["red", "green", "blue"])
@pytest.mark.parametrize("at", [50, 90, 149])
@pytest.mark.parametrize(("height", "expected"), [(300, ("pass", 0)), (301, ("fail", 1))])
def test_a_spike_is_over_three_times_as_high_as_its_neighbours(band, at, height, expected):
    assert judged(level(changes={at: height}), band) == expected


@pytest.mark.parametrize("neighbour", [89, 91])
def test_one_high_neighbour_makes_it_no_spike(neighbour):
    assert judged(level(changes={90: 400, neighbour: 140})) == ("pass", 0)


@pytest.mark.parametrize(
    ("height", "expected"), [(9, ("pass", 0)), (10, ("fail", 1)), (11, ("fail", 1))]
)
def test_a_spike_holds_a_thousandth_of_the_pixels(height, expected):
    assert judged(level(changes={90: 98 - height, 199: 1, 200: height, 201: 1})) == expected


@pytest.mark.parametrize(
    ("at", "expected"), [(0, ("pass", 0)), (1, ("fail", 1)), (254, ("fail", 1)), (255, ("pass", 0))]
)
def test_the_end_bins_are_left_to_saturation(at, expected):
    assert judged(level(changes={at: 5000})) == expected


@pytest.mark.parametrize(
    ("width", "expected"), [(1, ("fail", 1)), (8, ("fail", 1)), (9, ("pass", 0))]
)
def test_a_gap_is_up_to_eight_empty_bins(width, expected):
    assert judged(level(without=range(90, 90 + width))) == expected


@pytest.mark.parametrize("side", [89, 91])
@pytest.mark.parametrize(
    ("height", "expected"), [(29, ("pass", 0)), (30, ("fail", 1)), (31, ("fail", 1))]
)
def test_a_gap_lies_between_bins_of_30_pixels_or_more(side, height, expected):
    assert judged(level(40, without=[90], changes={side: height})) == expected


@pytest.mark.parametrize(("at_end", "expected"), [(980_000, ("fail", 1)), (1_000_000, ("pass", 0))])
def test_in_a_large_block_those_bins_hold_a_ten_thousandth_of_it(at_end, expected):
    assert judged(level(without=[90], changes={0: at_end})) == expected


@pytest.mark.parametrize(
    ("spikes", "gaps", "status"), [(2, 3, "pass"), (3, 4, "pass"), (1, 9, "fail"), (9, 2, "fail")]
)
def test_spikes_and_gaps_have_their_own_limits_and_add_up_to_the_value(spikes, gaps, status):
    counts = level(without=[100, 110, 120], changes={60: 900, 70: 900})
    assert judged(counts, max_spikes=spikes, max_gaps=gaps) == (status, 5)


def test_intensity_is_not_examined():
    assert judged(level(changes={90: 900}), "intensity") == ("pass", 0)


def test_a_comb_finer_than_256_bins_is_no_fault():
    lot = lot_of(known_block=block(dict.fromkeys(range(800, 2400, 4), 100), bits=12))
    assert graded(finding_of(RULE, lot)) == ("pass", 0)


@pytest.mark.parametrize(
    ("counts", "stricter"),
    [
        (level(without=range(90, 99)), {"gap_bins": 9}),
        (level(20, without=[90]), {"filled_pixels": 20}),
        (level(without=[90], changes={0: 1_900_000}), {"filled_percent": 0.005}),
        (level(changes={90: 201}), {"spike_ratio": 2}),
        (level(changes={199: 1, 200: 5}), {"spike_percent": 0.04}),
    ],
)
def test_a_contract_can_be_stricter(counts, stricter):
    assert (judged(counts), judged(counts, **stricter)) == (("pass", 0), ("fail", 1))


def test_the_bands_are_examined_in_whatever_order_they_come():
    spiky = block(level(), red=level(changes={90: 900}))
    backwards = replace(spiky, histograms=dict(reversed(spiky.histograms.items())))
    assert graded(finding_of(RULE, lot_of(known_block=backwards))) == ("fail", 1)
