import cv2
import numpy as np
import pytest
import shapely

from tests.builders import NORTH, PIXEL, SPAN, WEST, at, failed_rules, ground_at, only, scene


def with_collar(value, side=256):
    """A scene whose north-west corner is cut off, and the mask of what is left."""
    pixels = scene(side)
    inside = np.add.outer(np.arange(side), np.arange(side)) >= side * 0.6
    pixels[:, ~inside] = value
    return pixels, inside


def test_a_declared_collar_is_no_fault(lot):
    lot.tile(pixels=with_collar(0)[0], nodata=0)
    result = lot.check()
    assert result.verdict == "accepted"
    assert only(result, "nodata.inside").value == 0


@pytest.mark.parametrize(("value", "colour"), [(0, "black"), (255, "white")])
def test_an_undeclared_collar_fails_and_stays_out_of_the_statistics(lot, value, colour):
    pixels, inside = with_collar(value)
    lot.tile(pixels=pixels)
    result = lot.check("eu")
    finding = only(result, "nodata.declared")
    assert (finding.status, finding.value) == ("fail", pytest.approx(100 * (~inside).mean()))
    assert colour in finding.message
    assert only(result, "radiometry.saturation").value == 0
    assert result.tiles[0].bands["red"].mean == pytest.approx(pixels[0][inside].mean())


def test_a_collar_of_another_colour_than_the_declared_one_fails(lot):
    lot.tile(pixels=with_collar(255)[0], nodata=0)
    assert lot.finding("nodata.declared").status == "fail"


def test_a_black_line_along_one_edge_is_a_collar(lot):
    pixels = scene()
    pixels[:, :, -1] = 0
    lot.tile(pixels=pixels)
    assert lot.finding("nodata.declared").value == pytest.approx(100 / 128)


@pytest.mark.parametrize("nodata", [None, 0])
def test_jpeg_leaves_a_fringe_that_no_nodata_value_covers(lot, nodata):
    lot.tile(pixels=with_collar(0)[0], nodata=nodata, compress="jpeg", photometric="ycbcr")
    result = lot.check("eu")
    assert only(result, "nodata.declared").status == "fail"
    assert "fringe" in only(result, "nodata.declared").message
    assert only(result, "radiometry.saturation").value < 0.05


def test_jpeg_with_a_mask_passes(lot):
    pixels, inside = with_collar(0)
    lot.tile(pixels=pixels, mask=inside, compress="jpeg", photometric="ycbcr")
    assert lot.check().verdict == "accepted"


@pytest.mark.parametrize("sign", [-1, 1])
def test_clipping_that_fades_into_the_image_is_saturation_and_no_collar(lot, sign):
    ramp = np.clip(scene(256, std=4) + sign * np.linspace(0, 200, 256), 0, 255).astype(np.uint8)
    lot.tile(pixels=ramp)
    result = lot.check("eu")
    assert only(result, "nodata.declared").status == "pass"
    assert only(result, "radiometry.saturation").status == "fail"


@pytest.mark.parametrize(("nodata", "status"), [(0, "pass"), (255, "fail"), (None, "fail")])
def test_a_contract_can_prescribe_the_nodata_value(lot, nodata, status):
    lot.tile(nodata=nodata)
    assert lot.finding("nodata.declared", rules="nodata.declared.value = 0").status == status


def test_holes_are_told_from_the_collar_counted_and_located(lot):
    pixels, _ = with_collar(0)
    pixels[:, 200:203, 100:104] = 0
    pixels[:, 220, 220] = 0
    lot.tile(pixels=pixels, nodata=0)
    finding = lot.finding("nodata.inside")
    assert (finding.status, finding.value) == ("fail", 13)
    expected = WEST + 100 * PIXEL, NORTH - 203 * PIXEL, WEST + 104 * PIXEL, NORTH - 200 * PIXEL
    assert finding.places[0].bounds == pytest.approx(expected, abs=1e-6)
    assert len(finding.places) == 2


@pytest.mark.parametrize(("count", "status"), [(5, "pass"), (6, "fail")])
def test_a_contract_can_allow_some_holes(lot, count, status):
    pixels = scene()
    pixels[:, 50, 10 : 10 + count] = 0
    lot.tile(pixels=pixels, nodata=0)
    assert lot.finding("nodata.inside", rules="nodata.inside.max_pixels = 5").status == status


def test_one_band_at_the_nodata_value_leaves_the_pixel_valid(lot):
    pixels = scene()
    pixels[2, 60, 60:63] = 0
    lot.tile(pixels=pixels, nodata=0)
    result = lot.check()
    assert (result.verdict, result.tiles[0].valid_pixels) == ("accepted", 128 * 128)
    assert result.tiles[0].bands["blue"].min == 0
    strict = lot.finding("nodata.inside", rules="nodata.inside.any_band = true")
    assert (strict.status, strict.value) == ("fail", 3)


def test_a_hole_across_a_tile_border_is_a_hole_in_both_tiles(lot):
    west, east = scene(), scene()
    west[:, 40:60, -10:] = east[:, 40:60, :5] = 0
    lot.tile("w.tif", west, nodata=0)
    lot.tile("e.tif", east, nodata=0, transform=at(1))
    result = lot.check()
    assert [only(result, "nodata.inside", name).value for name in ("w.tif", "e.tif")] == [200, 100]


def test_a_bay_of_the_collar_that_runs_through_a_neighbour_is_collar(lot):
    west, east = ground_at(at()), ground_at(at(1))
    west[:, 40:60, -10:] = east[:, 40:60, :] = 0
    lot.tile("w.tif", west, nodata=0)
    lot.tile("e.tif", east, nodata=0, transform=at(1))
    assert lot.check().verdict == "accepted"


def test_an_empty_tile_amid_others_is_a_hole(lot):
    lot.grid(3, 3, nodata=0)
    lot.tile("1_1.tif", scene() * 0, nodata=0, transform=at(1, 1))
    assert failed_rules(lot.check(out=lot.out)) == {"nodata.inside", "radiometry.blank"}


def test_an_enclave_that_was_not_ordered_may_be_nodata(lot):
    pixels = scene()
    pixels[:] *= 1 - cv2.circle(np.zeros((128, 128), np.uint8), (64, 64), 30, 1, -1)
    lot.tile(pixels=pixels, nodata=0)
    enclave = shapely.Point(WEST + 64.5 * PIXEL, NORTH - 64.5 * PIXEL).buffer(30 * PIXEL)
    frame = shapely.box(WEST, NORTH - SPAN, WEST + SPAN, NORTH)
    assert lot.check(area=lot.area(frame - enclave)).verdict == "accepted"
    assert lot.check(area=lot.area(frame - enclave.buffer(-3 * PIXEL))).verdict == "rejected"


def test_an_undeclared_black_patch_needs_a_person(lot):
    pixels = scene()
    pixels[:, 40:72, 40:72] = 0
    lot.tile(pixels=pixels)
    result = lot.check()
    assert only(result, "nodata.inside").status == "review"
    assert result.verdict == "incomplete"
