import pytest

from rules.evidence.flight import Figure
from rules.prediction.geoforum import Format
from tests.evidence import declaring, frame, ground, lot_of, seamed
from tests.judging import at_most, finding_of, graded

RULE = "flight.image-field"


@at_most(80)
def test_the_laps_give_the_used_share(value, status):
    lot = lot_of(exposures=(frame(end_lap=Figure(100 - value)),))
    found = finding_of(RULE, lot, "orto2")
    assert (graded(found), found.declared) == ((status, value), False)


@pytest.mark.parametrize(
    ("lens", "end_lap", "status"),
    [("normal", 20, "pass"), ("wide", 20, "warn"), ("wide", 50, "pass")],
)
def test_over_40_per_cent_of_a_wide_lens_gives_a_warning(lens, end_lap, status):
    lot = lot_of(metadata=declaring(lens=lens, end_lap=end_lap, side_lap=20))
    found = finding_of(RULE, lot, "orto2")
    assert (graded(found), found.declared) == ((status, 0.8 * (100 - end_lap)), True)


def test_the_seam_polygons_win_over_the_laps():
    """A frame of 50 x 50 m gives nine tenths of itself, however many others were flown."""
    flown = frame(height_m=100, format=Format(100, 50, 50), end_lap=Figure(60))
    lot = seamed(pieces=(ground(right=90), ground(left=90)), exposures=(flown,))
    assert graded(finding_of(RULE, lot, "orto2")) == ("fail", 90)


def test_nothing_is_known_of_the_flight():
    assert finding_of(RULE, lot_of(), "orto2").status == "not_run"
