import pytest
from affine import Affine

from rules.errors import MissingEvidenceError
from rules.evidence.lot import LotEvidence, commonest
from tests.evidence import (
    NORTH,
    PIXEL,
    SWEREF,
    WEST,
    bands,
    frame,
    ground,
    lot_of,
    pixels,
    placed,
    tile,
    tile_at,
    unopened,
    unsampled,
)


@pytest.mark.parametrize(
    ("values", "expected"), [([1, 2, 2, None, None, None], 2), ([3, 1], 3), ([None], None)]
)
def test_the_commonest_value_is_the_first_on_a_tie(values, expected):
    assert commonest(values) == expected


@pytest.mark.parametrize("attribute", ["block", "coverage", "points", "seams", "flight"])
def test_asking_for_what_is_missing_names_the_gap(attribute):
    with pytest.raises(MissingEvidenceError):
        getattr(LotEvidence(), attribute)


def test_an_empty_lot_claims_nothing():
    lot = LotEvidence()
    assert (lot.sampled, lot.under_plan, lot.frames_missing) == (False, False, False)
    assert (lot.usual_pixel_m, lot.usual_bands, lot.usual_grid, lot.extent) == (None,) * 4


@pytest.mark.parametrize(("seen_px", "missing"), [(98.01, False), (97.99, True)])
def test_the_frames_may_leave_2_percent_of_the_imagery_unseen(seen_px, missing):
    views = ground(-50, 0, 60, 100).bounds, None, ground(40, 0, seen_px, 100).bounds
    assert lot_of(exposures=tuple(frame(view=view) for view in views)).frames_missing is missing


def test_the_block_is_made_of_tiles_with_image_and_the_usual_bands():
    tiles = (
        tile("grey.tif", bands=bands("pan")),
        tile("deep.tif", bands=bands(dtype="uint16")),
        tile("sound.tif"),
        tile("empty.tif", known_pixels=pixels(0)),
        unsampled(),
        unopened(),
    )
    assert [own.name for own in lot_of(*tiles).measured] == ["sound.tif"]


def test_the_usual_pixel_is_the_long_side_without_its_noise():
    oblong = (tile(own_transform=Affine(0.1, 0, 0, 0, -0.2 - noise, 0)) for noise in (1e-9, 2e-9))
    assert lot_of(tile(), *oblong).usual_pixel_m == 0.2


@pytest.mark.parametrize(
    ("corners", "usual"),
    [
        ([(0.25, 0), (100, 0)], (100, 0)),
        ([(0, 0.25), (100, 0)], (100, 0)),
        ([(0, 0), (100.25, 0), (201.25, 7)], (100.25, 0)),
        ([(0, 0), (100, 0.25), (201, 7.25)], (100, 0.25)),
        ([(0, 0), (100.2451, 0), (200.2549, 0)], (100.2451, 0)),
        ([(0, 0), (100.2549, 0), (200.2551, 0)], (0, 0)),
        ([(0.02, 0), (100.25, 0), (200.04, 0), (300.25, 0)], (100.25, 0)),
        ([(0, 0.02), (100, 0.25), (200, 0.04), (300, 0.25)], (100, 0.25)),
    ],
)
def test_the_usual_grid_is_that_of_most_tiles_and_on_a_tie_the_aligned_one(corners, usual):
    assert lot_of(*(tile_at(*corner) for corner in corners)).usual_grid == placed(*usual)


@pytest.mark.parametrize(
    "odd",
    [
        tile(crs=SWEREF),
        tile(own_transform=Affine(PIXEL, 0, WEST, 0, PIXEL, NORTH)),
        tile(own_transform=Affine(-PIXEL, 0, WEST, 0, -PIXEL, NORTH)),
    ],
)
def test_a_tile_in_another_crs_or_mirrored_sets_no_grid(odd):
    assert lot_of(odd, odd, tile_at(0.25)).usual_grid == placed(0.25)


def test_the_extent_is_the_imaged_part_of_the_order():
    assert lot_of(collars=ground(right=10), area=ground(-50, 0, 60, 100)).extent.equals(
        ground(10, 0, 60, 100)
    )
    assert lot_of(area=ground(200, 0, 300, 100)).extent is None
