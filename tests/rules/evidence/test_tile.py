import pytest

from rules.errors import MissingEvidenceError
from tests.evidence import ground, patch, placed, spot, tile, unopened, unsampled


@pytest.mark.parametrize(
    ("own", "attribute"),
    [
        (unopened(), "header"),
        (unopened(), "pixels"),
        (unsampled(), "pixels"),
        (tile(known_pixels=None), "pixels"),
        (tile(), "heights"),
        (tile(own_transform=None), "own_bounds"),
    ],
)
def test_asking_for_what_is_missing_names_the_gap(own, attribute):
    with pytest.raises(MissingEvidenceError):
        getattr(own, attribute)


def test_the_footprint_is_in_the_lots_crs_and_the_bounds_in_the_tiles_own():
    moved = tile(height=40, placement=placed(10, 20, pixel=1.0))
    assert moved.own_bounds == ground(0, 0, 100, 40).bounds
    assert moved.footprint.equals(ground(10, 20, 210, 100))
    assert moved.pixel_span == 1


def test_an_unplaced_tile_is_measured_in_pixels():
    unplaced = tile(own_transform=None)
    assert (unplaced.footprint, unplaced.pixel_span) == (None, 1)
    assert unplaced.cell(3, 4, "void").bounds == (3, 4, 4, 5)


@pytest.mark.parametrize(
    ("box", "focus"), [((0, 0, 10, 60), (10, 30)), ((0, 0, 100, 60), (50, 30))]
)
def test_a_patch_is_shown_where_it_meets_the_image(box, focus):
    place = tile(height=60).place(patch(*box), "collar")
    assert (place.bounds, place.focus) == (ground(*box).bounds, spot(*focus))
