import pytest

from tests.evidence import block, lot_of
from tests.judging import by_subject, finding_of, findings_of, graded

RULE = "radiometry.mean"
TARGETS = {"intensity": (90, 141), "red": (94, 126), "green": (100, 136), "blue": (74, 110)}


@pytest.mark.parametrize("band", TARGETS)
@pytest.mark.parametrize(
    ("end", "off", "status"), [(0, -1, "fail"), (0, 0, "pass"), (1, 0, "pass"), (1, 1, "fail")]
)
def test_each_band_has_the_mean_that_ordnance_survey_asks_for(band, end, off, status):
    mean = TARGETS[band][end] + off
    lot = lot_of(known_block=block({105: 1}, **{band: {mean - 10: 3, mean + 30: 1}}))
    expected = dict.fromkeys(TARGETS, ("pass", 105)) | {band: (status, mean)}
    assert by_subject(findings_of(RULE, lot, "os-monotone")) == expected


def test_deeper_imagery_is_scaled_to_8_bits():
    lot = lot_of(known_block=block({257 * 142: 1}, bits=16))
    assert graded(finding_of(RULE, lot, "os-town", on="intensity")) == ("fail", 142)


@pytest.mark.parametrize(
    ("layout", "intensity"), [("pan", ("fail", 20)), ("cir", ("not_applicable", None))]
)
def test_colour_targets_are_for_true_colour(layout, intensity):
    found = by_subject(
        findings_of(RULE, lot_of(known_block=block({20: 1}, layout=layout)), "os-town")
    )
    assert found == dict.fromkeys(TARGETS, ("not_applicable", None)) | {"intensity": intensity}


def test_a_fourth_band_does_not_excuse_the_colours():
    lot = lot_of(known_block=block({20: 1}, layout="rgbi"))
    assert graded(finding_of(RULE, lot, red=[94, 126])) == ("fail", 20)


def test_without_a_target_nothing_is_judged():
    assert finding_of(RULE, lot_of()).status == "not_applicable"
