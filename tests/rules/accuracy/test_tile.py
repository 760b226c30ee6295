import pytest

from rules.evidence.points import CheckPoints
from rules.evidence.shifts import Bend
from tests.evidence import check_points, ground, lot_of, pixels, ring, tile
from tests.judging import boxes, finding_of, graded
from tests.shifts import shifted_lot


def judged(lot):
    return finding_of("accuracy.tile", lot, target_m=1.0)


@pytest.mark.parametrize(
    ("east_m", "status"), [(0.8, "pass"), (0.81, "review"), (1.19, "review"), (1.21, "fail")]
)
def test_the_shift_must_clear_the_limit_by_two_standard_errors(east_m, status):
    assert graded(judged(shifted_lot([east_m] * 16, east_m))) == (status, east_m)


def test_the_limit_is_that_of_the_rmse():
    assert finding_of("accuracy.tile", shifted_lot([0.0] * 16), "orto2").allowed.high == 0.6


@pytest.mark.parametrize(("off", "status"), [(1, "review"), (5, "review"), (6, "fail")])
def test_a_part_that_is_off_does_not_average_away(off, status):
    finding = judged(shifted_lot([3.0] * off + [0.0] * (16 - off)))
    assert graded(finding) == (status, 3.0)
    assert finding.places[0].sketch.shift == (3.0, 0.0)


@pytest.mark.parametrize(("zones", "status"), [(2, "review"), (3, "fail")])
def test_too_little_ground_could_be_a_roof(zones, status):
    assert judged(shifted_lot([3.0] * zones + [None] * (16 - zones), 3.0)).status == status


@pytest.mark.parametrize(("seen", "status"), [(12, "pass"), (11, "review")])
def test_most_of_the_tile_must_be_seen(seen, status):
    assert judged(shifted_lot([0.0] * seen + [None] * (16 - seen))).status == status


@pytest.mark.parametrize(("share", "status"), [(0.1, "pass"), (0.11, "review")])
def test_bends_within_zones_count_too(share, status):
    bend = Bend(ground(0, 0, 9, 9).bounds, (0, 0), (0.0, 2.0), 2.0, share)
    finding = judged(shifted_lot([0.0] * 16, bends=(bend,)))
    assert finding.status == status
    assert boxes(finding) == ([] if status == "pass" else [bend.bounds])


def test_ground_that_is_exempt_or_not_ordered_need_not_be_seen():
    half = [0.0] * 8 + [None] * 8
    assert judged(shifted_lot(half, exempt={"water": ground(top=50)})).status == "pass"
    assert judged(shifted_lot(half, area=ground(bottom=50))).status == "pass"


def test_exempt_ground_that_is_off_still_fails():
    assert judged(shifted_lot([3.0] * 16, 3.0, exempt={"snow": ground()})).status == "fail"


def test_a_tile_without_a_match_needs_a_person():
    assert graded(judged(shifted_lot([None] * 16, None))) == ("review", None)
    assert judged(shifted_lot([], None)).status == "review"


def test_beyond_the_reference_only_surveyed_points_let_the_lot_through():
    assert judged(shifted_lot([None] * 16, None, covered=False)).status == "not_run"
    surveyed = CheckPoints(check_points(ring(0.1)))
    lot = shifted_lot([None] * 16, None, covered=False, known_points=surveyed)
    assert judged(lot).status == "pass"


def test_tiles_that_cannot_be_matched():
    assert judged(lot_of()).status == "not_applicable"
    nothing = CheckPoints(())
    assert (
        judged(lot_of(tile(known_pixels=pixels(0)), reference=nothing)).status == "not_applicable"
    )
    assert judged(lot_of(tile(placement=None), reference=nothing)).status == "not_run"
