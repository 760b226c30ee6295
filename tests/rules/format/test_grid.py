import pytest
from affine import Affine

from tests.evidence import NORTH, PIXEL, SWEREF, WEST, lot_of, placed, tile, tile_at
from tests.judging import finding_of, findings_of, graded

RULE = "format.grid"


def alone(transform, **limits):
    return finding_of(RULE, lot_of(tile(own_transform=transform, height=200)), **limits)


def among_others(transform, **changes):
    lot = lot_of(tile(own_transform=transform, **changes), tile_at(100), tile_at(200, name="c.tif"))
    return finding_of(RULE, lot, on="a.tif")


@pytest.mark.parametrize(("east", "south"), [(1, 0), (-1, 0), (0, 1), (0, -1)])
@pytest.mark.parametrize(("off_px", "status"), [(0.0099, "pass"), (0.0101, "fail"), (0.5, "fail")])
def test_a_tile_is_within_a_hundredth_of_a_pixel_of_the_common_grid(east, south, off_px, status):
    found = among_others(placed(3 + east * off_px, 7 + south * off_px))
    assert graded(found) == (status, off_px)


@pytest.mark.parametrize(("limits", "status"), [({}, "warn"), ({"snapped": True}, "fail")])
@pytest.mark.parametrize("corner", [(0.25, 0), (0, -0.25)])
def test_a_grid_off_the_multiples_of_the_pixel_fails_only_if_snapping_is_ordered(
    corner, limits, status
):
    assert graded(alone(placed(*corner), **limits)) == (status, 0.25)


def test_a_snapped_tile_fails_among_tiles_that_share_another_grid():
    lot = lot_of(tile(), tile_at(100.25), tile_at(200.25, name="c.tif"))
    assert list(map(graded, findings_of(RULE, lot))) == [
        ("fail", 0.25),
        ("warn", 0.25),
        ("warn", 0.25),
    ]


def test_floating_point_noise_is_no_fault():
    assert graded(alone(Affine(0.16, 0, 560_000, 0, -0.16, 6_580_000), snapped=True)) == ("pass", 0)


@pytest.mark.parametrize(
    ("lean_px", "status"), [(0.0099, "pass"), (0.0101, "fail"), (-0.0101, "fail")]
)
def test_the_far_corner_may_lean_a_hundredth_of_a_pixel(lean_px, status):
    """The tile is 100 pixels wide and 200 high."""
    sheared = alone(Affine(PIXEL, lean_px * PIXEL / 200, WEST, 0, -PIXEL, NORTH))
    tilted = alone(Affine(PIXEL, 0, WEST, lean_px * PIXEL / 100, -PIXEL, NORTH))
    value = abs(lean_px) if status == "fail" else 0
    assert [graded(sheared), graded(tilted)] == [(status, value)] * 2


@pytest.mark.parametrize(("across", "down"), [(PIXEL, PIXEL), (-PIXEL, -PIXEL), (-PIXEL, PIXEL)])
def test_a_mirrored_tile_fails(across, down):
    assert graded(alone(Affine(across, 0, WEST, 0, down, NORTH))) == ("fail", None)


def test_a_tile_without_georeferencing_fails():
    assert graded(alone(None)) == ("fail", None)


def test_another_crs_or_pixel_size_is_left_to_its_own_rule():
    assert among_others(placed(0.25), crs=SWEREF).status == "warn"
    assert among_others(placed(0.25, pixel=0.51)).status == "warn"
    assert among_others(placed(0.25, pixel=0.504)).status == "fail"
