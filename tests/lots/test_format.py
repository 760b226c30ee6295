import numpy as np
import pytest
import rasterio
from affine import Affine
from rasterio.crs import CRS

from tests.builders import (
    NORTH,
    WEST,
    at,
    coloured,
    failed_rules,
    ground_at,
    only,
    scene,
    write_world_file,
)


def cut_short(path, keep):
    content = path.read_bytes()
    path.write_bytes(content[: int(len(content) * keep) if keep < 1 else -keep])


def test_a_sound_tile_passes_every_basic_rule(lot):
    lot.tile(pixels=coloured(scene()))
    result = lot.check()
    assert result.verdict == "accepted"
    assert {f.status for f in result.findings} == {"pass", "not_applicable"}


@pytest.mark.parametrize(
    ("name", "profile"),
    [
        ("b.tif", {}),
        ("b.tif", {"compress": "lzw", "tiled": True, "blockxsize": 64, "blockysize": 64}),
        ("b.tif", {"compress": "jpeg"}),
        ("b.tif", {"driver": "COG"}),
        ("b.jpg", {"driver": "JPEG"}),
        ("b.png", {"driver": "PNG"}),
        ("b.jp2", {"driver": "JP2OpenJPEG"}),
    ],
)
def test_a_tile_cut_short_fails_and_the_run_goes_on(lot, name, profile):
    lot.tile("a.tif")
    path = lot.tile(name, transform=at(1), **profile)
    write_world_file(path.with_suffix(".wld"), at(1))
    assert lot.finding("format.readable", subject=name).status == "pass"
    cut_short(path, 40)
    result = lot.check()
    assert only(result, "format.readable", name).status == "fail"
    assert only(result, "nodata.inside", name).status == "not_run"
    assert only(result, "nodata.inside", "a.tif").status == "pass"
    assert result.verdict == "rejected"


def test_a_file_cut_short_in_its_overviews_fails(lot):
    with rasterio.open(path := lot.tile(pixels=scene(512)), "r+") as dataset:
        dataset.build_overviews([2, 4])
    assert lot.finding("format.readable").status == "pass"
    cut_short(path, 100)
    assert "1:4 overview" in lot.finding("format.readable").message


def test_corrupt_jpeg_data_inside_a_tiff_fails(lot):
    path = lot.tile(pixels=scene(256), compress="jpeg")
    content = bytearray(path.read_bytes())
    content[len(content) // 2 : len(content) // 2 + 2] = b"\xff\xd9"
    path.write_bytes(content)
    assert lot.finding("format.readable").status == "fail"


@pytest.mark.parametrize("content", [b"", b"not an image", b'<VRTDataset rasterXSize="1"/>'])
def test_a_file_that_is_no_image_is_a_nonconforming_tile(lot, content):
    (lot.folder / "a.tif").write_bytes(content)
    result = lot.check(out=lot.out)
    assert (result.verdict, result.nonconforming) == ("rejected", ("a.tif",))


@pytest.mark.parametrize(("name", "kind"), [("x.ecw", "ECW"), ("x.sid", "MrSID")])
def test_a_proprietary_file_is_named_with_its_remedy_and_rejects_nothing(lot, name, kind):
    lot.grid(3, 3, without=[(1, 1)])
    (lot.folder / name).write_bytes(b"e\x02proprietary")
    result = lot.check()
    message = only(result, "format.readable", name).message
    assert all(word in message for word in (name, kind, "gdal_translate"))
    assert result.verdict == "incomplete"


def test_a_tile_in_another_crs_than_the_lot_fails(lot):
    lot.grid(2, 1)
    lot.tile("odd.tif", crs="EPSG:25833")
    result = lot.check(out=lot.out)
    assert only(result, "format.crs", "0_0.tif").status == "pass"
    assert only(result, "format.crs", "odd.tif").status == "fail"


@pytest.mark.parametrize(
    ("crs", "status"),
    [("EPSG:25832", "pass"), ("EPSG:25832+5799", "pass"), ("EPSG:32632", "fail"), (None, "fail")],
)
def test_the_crs_must_be_the_agreed_one(lot, crs, status):
    lot.tile(crs=crs)
    assert lot.finding("format.crs", rules='format.crs.allowed = ["EPSG:25832"]').status == status


def test_a_stated_crs_does_not_override_the_files_own(lot):
    lot.tile()
    assert lot.finding("format.crs", crs="EPSG:3006").status == "fail"


def test_a_jpeg_gets_its_crs_from_the_option_or_a_prj(lot):
    lot.tile("a.jpg", driver="JPEG")
    write_world_file(lot.folder / "a.jgw", at())
    assert lot.check().verdict == "incomplete"
    assert lot.check(crs="25832").verdict == "accepted"
    (lot.folder / "a.PRJ").write_text(CRS.from_epsg(3006).to_wkt(version="WKT1_ESRI"))
    assert "EPSG:3006" in lot.finding("format.crs").message


@pytest.mark.parametrize(
    ("spec", "pixel", "status"),
    [
        ("orto3", 0.1, "pass"),
        ("orto3", 0.1001, "fail"),
        ("orto2", 0.2, "pass"),
        ("orto2", 0.2001, "fail"),
        ("orto1", 0.4, "pass"),
        ("orto1", 0.4001, "fail"),
        ("norway", 0.5, "pass"),
        ("norway", 0.4999, "fail"),
    ],
)
def test_pixel_size_against_each_limit(lot, spec, pixel, status):
    lot.tile(transform=at(pixel=pixel))
    finding = lot.finding("format.pixel-size", spec)
    assert (finding.status, finding.value) == (status, pytest.approx(pixel))
    assert str(pixel) in finding.message


@pytest.mark.parametrize(("height", "status"), [(0.2019, "pass"), (0.2021, "fail")])
def test_pixels_must_be_square(lot, height, status):
    lot.tile(transform=Affine(0.2, 0, WEST, 0, -height, NORTH))
    assert lot.finding("format.pixel-size").status == status


@pytest.mark.parametrize(
    ("crs", "transform", "metres"),
    [
        ("EPSG:2229", Affine(1, 0, 6_500_000, 0, -1, 1_800_000), 0.3048),
        ("EPSG:4326", Affine(1e-6, 0, 12, 0, -1e-6, 56), 0.11134),
        ("EPSG:3857", Affine(0.4, 0, 0, 0, -0.4, 8_399_738), 0.2005),
    ],
)
def test_pixel_size_is_in_metres_whatever_the_crs(lot, crs, transform, metres):
    lot.tile(crs=crs, transform=transform)
    assert lot.finding("format.pixel-size").value == pytest.approx(metres, rel=1e-3)


@pytest.mark.parametrize(
    ("pixels", "profile", "status"),
    [
        (scene(), {}, "pass"),
        (scene(bands=4), {}, "pass"),
        (scene(bands=1), {}, "fail"),
        (scene() // 2, {"nbits": 7}, "fail"),
        (scene().astype("float32"), {}, "fail"),
    ],
)
def test_ordnance_survey_wants_8_bit_colour(lot, pixels, profile, status):
    lot.tile(pixels=pixels, **profile)
    assert lot.finding("format.bands", "os-town").status == status


def test_a_tile_with_other_bands_than_the_lot_fails(lot):
    lot.grid(2, 1)
    lot.tile("odd.tif", ground_at(at(2), bands=4), transform=at(2))
    assert lot.check().nonconforming == ("odd.tif",)


def test_stated_bands_that_the_file_lacks_fail(lot):
    lot.tile()
    assert lot.finding("format.bands", bands="rgbi").status == "fail"


@pytest.mark.parametrize(
    ("rules", "compress", "status"),
    [
        ('allowed = ["lzw"]', "lzw", "pass"),
        ('allowed = ["lzw"]', "deflate", "fail"),
        ("lossless = true", "zstd", "pass"),
        ("lossless = true", "jpeg", "fail"),
    ],
)
def test_compression(lot, rules, compress, status):
    lot.tile(compress=compress)
    assert lot.finding("format.compression", rules=f"format.compression.{rules}").status == status


@pytest.mark.parametrize(("east_px", "status"), [(0.009, "pass"), (0.011, "fail"), (0.5, "fail")])
def test_a_tile_must_lie_on_the_lots_grid(lot, east_px, status):
    lot.tile()
    lot.tile("b.tif", transform=at(1, east_px=east_px))
    result = lot.check()
    assert only(result, "format.grid", "a.tif").status == "pass"
    assert only(result, "format.grid", "b.tif").status == status


def test_floating_point_remainders_do_not_break_the_grid(lot):
    assert 6580000 % 0.16 != 0
    lot.tile(transform=Affine(0.16, 0, 615000, 0, -0.16, 6580000))
    assert lot.finding("format.grid", rules="format.grid.snapped = true").status == "pass"


def test_an_unsnapped_grid_warns_unless_snapping_is_required(lot):
    lot.tile(transform=at(east_px=0.3))
    assert lot.finding("format.grid").status == "warn"
    assert lot.finding("format.grid", rules="format.grid.snapped = true").status == "fail"


@pytest.mark.parametrize(
    ("transform", "word"),
    [
        (Affine(0.2, 0.001, WEST, 0.001, -0.2, NORTH), "rotated"),
        (Affine(0.2, 0, WEST, 0, 0.2, NORTH), "upside down"),
        (None, "no georeferencing"),
    ],
)
def test_a_tile_that_is_not_north_up_is_reported_by_name(lot, transform, word):
    lot.tile(transform=transform)
    finding = lot.finding("format.grid", out=lot.out)
    assert finding.status == "fail"
    assert word in finding.message


@pytest.mark.parametrize(("east_px", "status"), [(0.049, "pass"), (0.051, "fail")])
def test_the_world_file_must_agree_with_the_header(lot, east_px, status):
    lot.tile()
    write_world_file(lot.folder / "a.TFW", at(east_px=east_px))
    assert lot.finding("format.world-file").status == status


def test_a_world_file_that_holds_the_corner_is_named_as_half_a_pixel(lot):
    lot.tile()
    write_world_file(lot.folder / "a.tfw", at(), centre=False)
    result = lot.check()
    assert failed_rules(result) == {"format.world-file"}
    assert "half a pixel" in only(result, "format.world-file").message


def test_pixel_is_point_is_shifted_exactly_once(lot):
    lot.tile(tags={"AREA_OR_POINT": "Point"})
    write_world_file(lot.folder / "a.tfw", at())
    result = lot.check()
    assert result.verdict == "accepted"
    assert np.allclose(result.tiles[0].corners[0], (WEST, NORTH), rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("0.2\n0\nzero\n", "line 3"), ("0.2\n0\n0\n-0.2\n", "4 numbers"), ("0\n" * 6, "pixel size")],
)
def test_a_broken_world_file_is_a_finding(lot, text, cause):
    lot.tile()
    (lot.folder / "a.tfw").write_text(text)
    finding = lot.finding("format.world-file")
    assert finding.status == "fail"
    assert cause in finding.message


def test_a_required_world_file_must_be_there(lot):
    lot.tile()
    rules = "format.world-file.required = true"
    assert lot.finding("format.world-file", rules=rules).status == "fail"


def test_a_side_file_does_not_override_the_tiles_own_crs(lot):
    lot.tile(crs="EPSG:25833")
    (lot.folder / "a.tif.aux.xml").write_text("<PAMDataset><SRS>EPSG:25832</SRS></PAMDataset>")
    assert lot.finding("format.crs", crs="EPSG:25832").status == "fail"


def test_metres_labelled_as_degrees_fail(lot):
    lot.tile(crs="EPSG:4326")
    assert lot.finding("format.crs").status == "fail"


def test_an_empty_mask_file_fails(lot):
    lot.tile()
    (lot.folder / "a.tif.msk").touch()
    assert lot.finding("format.readable").status == "fail"


def test_eight_bit_values_do_not_meet_a_deeper_contract(lot):
    lot.tile(pixels=scene().astype("uint16"))
    assert lot.finding("format.bands", rules="format.bands.min_bits = 12").status == "review"
