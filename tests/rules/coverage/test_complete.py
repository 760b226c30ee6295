import pytest

from tests.evidence import SIDE, ground, lot_of, tile, tile_at, unopened, unsampled
from tests.judging import boxes, finding_of, graded

RULE = "coverage.complete"


def two_tiles(gap_px, **known):
    return lot_of(tile(), tile_at(SIDE + gap_px), **known)


@pytest.mark.parametrize(
    ("gap_px", "status"),
    [(0, "pass"), (0.049, "pass"), (0.051, "fail"), (19.9, "fail"), (20.1, "pass")],
)
def test_without_an_area_a_gap_counts_from_rounding_up_to_a_slivers_width(gap_px, status):
    missing = 100 * gap_px / (200 + gap_px) if status == "fail" else 0
    assert graded(finding_of(RULE, two_tiles(gap_px))) == (status, missing)


def test_a_missing_tile_with_others_all_round_it_is_found():
    cells = [(x, y) for x in (0, 100, 200) for y in (0, 100, 200) if (x, y) != (100, 100)]
    found = finding_of(RULE, lot_of(*(tile_at(x, y, f"{x}_{y}.tif") for x, y in cells)))
    assert graded(found) == ("fail", 100 / 9)
    assert boxes(found) == [ground(100, 100, 200, 200).bounds]


@pytest.mark.parametrize(("right", "status"), [(124, "pass"), (125, "pass"), (126, "fail")])
def test_the_missing_share_is_that_of_the_ordered_area(right, status):
    found = finding_of(RULE, lot_of(area=ground(right=right)), max_missing_percent=20)
    assert graded(found) == (status, 100 * (right - 100) / right)


@pytest.mark.parametrize(("beyond_px", "status"), [(0.049, "pass"), (0.051, "fail")])
def test_by_default_nothing_but_rounding_may_be_missing(beyond_px, status):
    assert finding_of(RULE, lot_of(area=ground(right=100 + beyond_px))).status == status


def test_the_gaps_add_up_and_the_largest_is_shown_first():
    found = finding_of(RULE, lot_of(area=ground(-10, 0, 190, 100)))
    assert graded(found) == ("fail", 50)
    assert boxes(found) == [ground(100, 0, 190, 100).bounds, ground(-10, 0, 0, 100).bounds]


@pytest.mark.parametrize(("width_px", "status"), [(1, "pass"), (1.049, "pass"), (1.051, "fail")])
def test_a_collar_may_reach_one_pixel_into_the_area(width_px, status):
    assert finding_of(RULE, lot_of(area=ground(), collars=ground(right=width_px))).status == status


def test_a_collar_is_no_gap_without_an_area_or_under_a_plan():
    collars = ground(right=30)
    assert graded(finding_of(RULE, lot_of(collars=collars))) == ("pass", 0)
    sampled = lot_of(tile(), unsampled(), area=ground(), collars=collars)
    assert graded(finding_of(RULE, sampled)) == ("pass", 0)


def test_a_gap_that_an_unplaced_tile_may_fill_is_left_open():
    assert finding_of(RULE, lot_of(tile(), unopened(), area=ground(right=200))).status == "not_run"
    lot = lot_of(tile(), unopened(), area=ground(right=101))
    assert finding_of(RULE, lot, max_missing_percent=5).status == "pass"


@pytest.mark.parametrize(("area", "status"), [(None, "not_run"), (ground(), "pass")])
def test_a_contract_can_require_the_area(area, status):
    assert finding_of(RULE, lot_of(area=area), area_required=True).status == status


def test_tiles_without_a_place_cannot_be_judged():
    assert finding_of(RULE, lot_of(tile(own_transform=None))).status == "not_run"
