"""Empty lines between tiles, and collars that just miss the nodata value."""

import cv2
import numpy as np
import pytest

from tests.builders import SIDE, at, failed_rules, ground_at, only, scene, write_world_file

WHOLE = 2 * SIDE


def cut_into_tiles(lot, imaged, means="nodata"):
    """Tiles that have image where a mask of the whole lot is true."""
    for row, column in np.ndindex(imaged.shape[0] // SIDE, imaged.shape[1] // SIDE):
        own = imaged[row * SIDE : (row + 1) * SIDE, column * SIDE : (column + 1) * SIDE]
        if not own.any():
            continue
        pixels = ground_at(at(column, row)) * own
        profile = {"mask": own} if means == "mask" else {"nodata": 0}
        if means == "alpha":
            pixels = np.concatenate([pixels, own[None] * np.uint8(255)])
            profile = {"alpha": "yes"}
        lot.tile(f"{column}_{row}.tif", pixels, transform=at(column, row), **profile)


def rims(width):
    tile = np.pad(np.ones((SIDE - 2 * width,) * 2, bool), width)
    return np.tile(tile, (2, 2))


def disc(radius=120):
    return np.hypot(*(np.indices((WHOLE, WHOLE)) - SIDE)) < radius


@pytest.mark.parametrize(("means", "width"), [("alpha", 2), ("mask", 1), ("nodata", 8)])
def test_empty_rims_leave_gaps_between_the_tiles(lot, means, width):
    cut_into_tiles(lot, rims(width), means)
    finding = lot.finding("coverage.complete")
    cross_px = 2 * (WHOLE - 2 * width) * 2 * width - (2 * width) ** 2
    assert finding.status == "fail"
    assert finding.value == pytest.approx(100 * cross_px / WHOLE**2, rel=0.001)
    assert f"gap {2 * width} px wide" in finding.message


@pytest.mark.parametrize("rows", [slice(None), slice(0, 60), slice(70, 110)])
def test_one_empty_column_at_a_border_is_a_gap_in_a_lot_of_any_outline(lot, rows):
    imaged = disc()
    imaged[rows, SIDE - 1] = False
    cut_into_tiles(lot, imaged)
    assert lot.finding("coverage.complete").status == "fail"


def test_a_black_line_between_jpeg_files_is_a_gap_where_their_collars_are_allowed(lot):
    for column in range(2):
        pixels = ground_at(at(column))
        pixels[:, :, :16] = 0
        lot.tile(f"{column}.jpg", pixels, driver="JPEG", quality=95)
        write_world_file(lot.folder / f"{column}.jgw", at(column))
    result = lot.check(rules="nodata.declared.jpeg_exempt = true", crs="25832")
    assert only(result, "coverage.complete").status == "fail"


def test_a_ragged_line_is_a_gap(lot):
    imaged = np.ones((SIDE, WHOLE), bool)
    for row, (left, right) in enumerate(np.random.default_rng(0).integers(1, 4, (SIDE, 2))):
        imaged[row, SIDE - left : SIDE + right] = False
    cut_into_tiles(lot, imaged)
    assert lot.finding("coverage.complete").status == "fail"


@pytest.mark.parametrize(("overlap_px", "status"), [(4, "pass"), (3, "fail")])
def test_rims_that_the_neighbour_covers_are_no_gap(lot, overlap_px, status):
    for name, place in (("a.tif", at()), ("b.tif", at(1, east_px=-overlap_px))):
        lot.tile(name, ground_at(place) * rims(2)[:SIDE, :SIDE], transform=place, nodata=0)
    assert lot.finding("coverage.complete").status == status


@pytest.mark.parametrize("degrees", [0, 20, 90])
def test_a_narrow_inlet_that_crosses_a_border_is_part_of_the_outline(lot, degrees):
    imaged = disc().astype(np.uint8)
    reach = 200 * np.array([np.cos(np.radians(degrees)), -np.sin(np.radians(degrees))])
    tip = np.array([100, 100])
    cv2.line(imaged, tip.tolist(), (tip + reach).astype(int).tolist(), 0, 5)
    cut_into_tiles(lot, imaged > 0)
    assert lot.check().verdict == "accepted"


ROW, COLUMN = np.indices((WHOLE, WHOLE))


@pytest.mark.parametrize(
    "line",
    [
        COLUMN == 90,
        (ROW >= 120) & (ROW < 126),
        ROW == COLUMN,
        np.abs(COLUMN - 40 - 0.3 * ROW) < 1.5,
        (COLUMN == 90) & (ROW < 100),
        (COLUMN == 90) | (ROW == 170),
    ],
    ids=["column", "beside a border", "hairline", "slanting", "dead end", "cross"],
)
def test_a_straight_empty_line_is_a_gap_wherever_it_lies(lot, line):
    cut_into_tiles(lot, ~line)
    finding = lot.finding("coverage.complete")
    assert finding.status == "fail"
    assert finding.value == pytest.approx(100 * line.mean(), rel=0.1)


@pytest.mark.parametrize(
    "empty",
    [
        np.abs(COLUMN - 70 - 15 * np.sin(ROW / 25)) < 3,
        np.abs(COLUMN - 40 - np.abs(ROW % 170 - 85) / 2) < 3,
        np.abs(COLUMN - 70) < (200 - ROW) / 25,
        COLUMN < 2,
    ],
    ids=["river", "river of straight reaches", "fjord", "rim of the lot"],
)
def test_water_that_is_cut_out_of_a_lot_is_no_gap(lot, empty):
    cut_into_tiles(lot, ~empty)
    assert lot.finding("coverage.complete").status == "pass"


@pytest.mark.parametrize(("opacity", "status"), [(3, "fail"), (250, "pass")])
def test_a_line_that_is_nearly_transparent_is_a_gap(lot, opacity, status):
    for column in range(2):
        alpha = np.full((1, SIDE, SIDE), 255, np.uint8)
        alpha[:, :, :2] = opacity
        pixels = np.concatenate([ground_at(at(column)), alpha])
        lot.tile(f"{column}.tif", pixels, transform=at(column), alpha="yes")
    assert lot.finding("coverage.complete").status == status


@pytest.mark.parametrize(
    ("level", "masked", "status"), [(0, False, "fail"), (255, False, "fail"), (0, True, "pass")]
)
def test_a_line_of_one_pixel_along_a_jpeg_tile_is_a_collar(lot, level, masked, status):
    pixels = scene()
    pixels[:, :, -1] = level
    profile = {"mask": COLUMN[:SIDE, :SIDE] < SIDE - 1} if masked else {}
    lot.tile(pixels=pixels, compress="jpeg", photometric="ycbcr", **profile)
    assert lot.finding("nodata.declared").status == status


@pytest.mark.parametrize("method", [cv2.INTER_CUBIC, cv2.INTER_LANCZOS4])
def test_a_white_collar_is_found_after_resampling(lot, method):
    outside = COLUMN + ROW / 4 < 70
    pixels = np.where(outside, np.uint8(255), scene(WHOLE, WHOLE, mean=180, std=8))
    bands = [cv2.resize(band, None, fx=1.18, fy=1.18, interpolation=method) for band in pixels]
    lot.tile(pixels=np.stack(bands))
    finding = lot.finding("nodata.declared")
    assert (finding.status, finding.value) == ("fail", pytest.approx(100 * outside.mean(), abs=1))


@pytest.mark.parametrize("seed", range(3))
def test_an_irregular_outline_has_no_gaps(lot, seed):
    rng = np.random.default_rng(seed)
    angles = np.sort(rng.uniform(0, 2 * np.pi, 25))
    corners = rng.uniform(90, 190, (25, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    imaged = np.zeros((3 * SIDE, 3 * SIDE), np.uint8)
    cut_into_tiles(lot, cv2.fillPoly(imaged, [(corners + 192).astype(np.int32)], 1) > 0)
    assert lot.finding("coverage.complete").status == "pass"


@pytest.mark.parametrize(("imaged", "status"), [(rims(2), "review"), (disc(), "pass")])
def test_a_rim_beside_a_tile_outside_the_sample_needs_a_person(lot, imaged, status):
    cut_into_tiles(lot, imaged)
    assert lot.finding("coverage.complete", sample_percent=25, seed=1).status == status


@pytest.mark.parametrize(
    ("dtype", "nodata", "fill"),
    [
        ("uint8", 0, (1, 1, 1)),
        ("uint8", 0, (0, 0, 1)),
        ("uint8", 255, (254, 254, 254)),
        ("uint8", 128, (127, 127, 127)),
        ("uint8", None, (1, 1, 1)),
        ("uint16", 65535, (65534, 65534, 65534)),
    ],
)
def test_a_collar_one_level_off_the_nodata_value_is_a_collar(lot, dtype, nodata, fill):
    pixels = scene(mean=70, std=10).astype(dtype)
    inside = np.add.outer(np.arange(SIDE), np.arange(SIDE)) >= 70
    pixels[:, ~inside] = np.array(fill)[:, None]
    lot.tile(pixels=pixels, nodata=nodata)
    result = lot.check()
    finding = only(result, "nodata.declared")
    assert (finding.status, finding.value) == ("fail", pytest.approx(100 * (~inside).mean()))
    assert result.tiles[0].bands["red"].mean == pytest.approx(pixels[0][inside].mean())


def test_such_a_collar_may_lie_inside_a_declared_one(lot):
    pixels = scene()
    pixels[:, :40] = 1
    pixels *= rims(10)[:SIDE, :SIDE]
    lot.tile(pixels=pixels, nodata=0)
    finding = lot.finding("nodata.declared")
    assert (finding.status, finding.value) == ("fail", pytest.approx(100 * 30 * 108 / SIDE**2))


@pytest.mark.parametrize(("sign", "nodata"), [(-1, 0), (1, 255)])
def test_shadow_and_glare_that_are_kept_one_level_off_are_image(lot, sign, nodata):
    pixels = np.clip(scene(std=4) + sign * np.linspace(0, 200, SIDE), 1, 254).astype(np.uint8)
    pixels[:, :, -20:] = nodata
    lot.tile(pixels=pixels, nodata=nodata)
    result = lot.check()
    assert "nodata.declared" not in failed_rules(result)
    assert result.tiles[0].valid_pixels == 108 * SIDE


@pytest.mark.parametrize("quality", [50, 75])
def test_a_slanting_white_collar_in_a_jpeg_is_a_collar(lot, quality):
    rows, columns = np.indices((400, 400))
    pixels = np.where(columns + rows / 4 > 72, scene(400, std=40), np.uint8(255))
    lot.tile(pixels=pixels, compress="jpeg", photometric="ycbcr", jpeg_quality=quality)
    assert only(lot.check(), "nodata.declared").status == "fail"
