import cv2
import numpy as np
import pytest
import rasterio
import shapely

import qc
from tests.builders import NORTH, PIXEL, WEST, at, only, scene, write_geojson, write_raster
from tests.seams import plant_seam


def moved(image, east, south):
    """An image shifted by any amount, exactly, through its spectrum."""
    down, across = np.fft.fftfreq(image.shape[1])[:, None], np.fft.fftfreq(image.shape[2])
    spectrum = np.fft.fft2(image) * np.exp(-2j * np.pi * (across * east + down * south))
    return np.fft.ifft2(spectrum).real.round().clip(1, 254).astype("uint8")


def with_sources(lot, image, other):
    """A mosaic of two sources that cover the same ground, and its one seam finding."""
    plant_seam(lot.folder, image, 0)
    for name, pixels in (("a", image), ("b", other)):
        write_raster(lot.root / f"sources/{name}_ortho.tif", pixels)
    return lot.finding("seam.offset", "orto2", sources=lot.root / "sources")


@pytest.mark.parametrize(
    ("shift", "status"), [((2.9, 0), "pass"), ((0, 3.1), "fail"), ((-12.3, 16.4), "fail")]
)
def test_the_offset_between_sources(lot, shift, status):
    finding = with_sources(lot, scene(400, 200), moved(scene(400, 200), *shift))
    assert (finding.status, finding.value) == (status, pytest.approx(np.hypot(*shift), abs=0.05))


@pytest.mark.parametrize(("rows", "status"), [(70, "pass"), (220, "fail")])
def test_one_leaning_roof_does_not_reject_but_a_stretch_does(lot, rows, status):
    other = scene(800, 200).copy()
    other[:, 300 : 300 + rows] = moved(other, 6, 0)[:, 300 : 300 + rows]
    assert with_sources(lot, scene(800, 200), other).status == status


@pytest.mark.parametrize("shift", [(0.4, -0.3), (1.5, 2.25), (-5.7, 3.5)])
@pytest.mark.parametrize(
    "name",
    [
        "vienna/ortho.tif",
        "tiles/water_town_ycbcr.tif",
        "tiles/forest_nodata_255.tif",
        "naip/long_beach_2018_2.tif",
    ],
)
def test_shifts_planted_in_real_sources_are_found_within_a_fifth_of_a_pixel(data, lot, name, shift):
    image = rasterio.open(data / name).read([1, 2, 3])[:, -600:, :256].clip(1, 254)
    assert with_sources(lot, image, moved(image, *shift)).value == pytest.approx(
        np.hypot(*shift), abs=0.2
    )


def test_the_peers_ngi_orthophotos_agree_as_published(data):
    result = qc.check(data / "ngi/peer_orthos", sources=data / "ngi/peer_orthos")
    offsets = [f.value for f in result.findings if f.rule == "seam.offset" and f.value is not None]
    # Published: 0.15 to 0.36 px by phase correlation, which itself adds about 0.1 px of noise.
    assert len(offsets) == 4
    assert all(0.05 < offset < 0.36 for offset in offsets)


@pytest.mark.parametrize(("shift", "status"), [(0, "pass"), (2, "pass"), (4, "fail"), (7, "fail")])
@pytest.mark.parametrize(("feather", "bend"), [(0, 0), (8, 0), (0, 6)])
def test_the_step_in_the_mosaic_alone_across_tile_borders(lot, shift, status, feather, bend):
    plant_seam(lot.folder, scene(500, 128), shift, feather, bend, tile_rows=82)
    finding = lot.finding("seam.offset", "orto2")
    assert (finding.status, finding.value) == (
        status,
        pytest.approx(shift, abs=0.8 if bend else 0.4),
    )
    assert "only the part along the seam" in finding.message


def test_a_limit_in_metres(lot):
    plant_seam(lot.folder, scene(500, 128), 7)
    assert lot.finding("seam.offset", "flpis").status == "pass"
    assert lot.finding("seam.offset", "flpis", "seam.offset.max_m = 1.3").status == "fail"


@pytest.mark.parametrize("shift", [0, 7])
def test_open_water_needs_a_person(data, lot, shift):
    water = rasterio.open(data / "tiles/water_town_ycbcr.tif").read()[:, 200:410, 60:160]
    plant_seam(lot.folder, water, shift)
    result = lot.check("orto2", out=lot.out)
    assert only(result, "seam.offset").status == "review"
    assert "stations" in only(result, "seam.offset").message


def test_noise_and_short_seams_need_a_person(lot):
    plant_seam(lot.folder, np.random.default_rng(0).normal(60, 4, (3, 400, 128)), 0)
    assert lot.finding("seam.offset", "orto2").status == "review"
    plant_seam(lot.folder, scene(100, 128), 7)
    assert lot.finding("seam.offset", "orto2").status == "review"


def test_a_line_will_do_and_under_basic_the_offset_is_advice(lot):
    plant_seam(lot.folder, scene(500, 128), 5).unlink()
    line = shapely.LineString([(WEST + 64 * PIXEL, NORTH + 5), (WEST + 64 * PIXEL, NORTH - 200)])
    finding = lot.finding("seam.offset", seamlines=write_geojson(lot.root / "s.geojson", [line]))
    assert (finding.status, finding.subject) == ("warn", "seam 1")


def test_seams_are_not_measured_twice(lot, monkeypatch):
    plant_seam(lot.folder, scene(300, 128), 5)
    first = lot.check(out=lot.out)
    monkeypatch.setattr("qc.measure.seams.whole_lot.measure_seam", lambda *_: 1 / 0)
    assert lot.check(out=lot.out).seams == first.seams
    plant_seam(lot.folder, scene(300, 128), 0)
    with pytest.raises(ZeroDivisionError):
        lot.check(out=lot.out)


@pytest.mark.parametrize(("step", "status"), [(14, "pass"), (16, "warn")])
def test_the_grey_step(lot, step, status):
    plant_seam(
        lot.folder, np.repeat(scene(400, 8), 16, axis=2)[:, :, :1].repeat(128, 2), 0, step=step
    )
    finding = lot.finding("seam.tone")
    assert (finding.status, finding.value) == (status, pytest.approx(step, abs=0.1))


def box(left, top, right, bottom):
    return shapely.box(
        WEST + left * PIXEL, NORTH - bottom * PIXEL, WEST + right * PIXEL, NORTH - top * PIXEL
    )


WEST_HALF, EAST_HALF, ISLAND = box(0, 0, 64, 128), box(64, 0, 128, 128), box(20, 20, 40, 40)


@pytest.mark.parametrize(
    ("shapes", "kinds"),
    [
        ([WEST_HALF, EAST_HALF], set()),
        ([WEST_HALF, box(64.9, 0, 128, 128)], set()),
        ([WEST_HALF, box(65.1, 0, 128, 128)], {"gaps"}),
        ([WEST_HALF, box(62.9, 0, 128, 128)], {"overlaps"}),
        ([WEST_HALF - ISLAND, EAST_HALF, ISLAND], {"islands"}),
        ([shapely.LineString(np.array(ISLAND.exterior.coords)[[0, 2, 1, 3]])], {"loops"}),
    ],
)
def test_topology(lot, shapes, kinds):
    lot.tile()
    write_geojson(lot.folder / "seamlines.geojson", shapes)
    findings = lot.check().findings
    assert {
        f.subject for f in findings if f.rule == "seam.topology" and f.status == "warn"
    } == kinds


@pytest.mark.parametrize(("right", "status"), [(63, "pass"), (66, "warn")])
def test_a_seam_through_a_building(lot, right, status):
    lot.tile()
    write_geojson(lot.folder / "seamlines.geojson", [WEST_HALF, EAST_HALF])
    buildings = write_geojson(lot.root / "b.geojson", [box(40, 40, right, 60)])
    assert lot.finding("seam.buildings", buildings=buildings).status == status


def test_polygons_that_leave_out_part_of_the_lot_cannot_accept_it(lot):
    lot.tile()
    write_geojson(lot.folder / "seamlines.geojson", [WEST_HALF])
    assert "review" in {f.status for f in lot.check("orto2").findings if f.rule == "seam.offset"}


@pytest.fixture
def reference(lot):
    return write_raster(lot.root / "reference.tif", scene(600))


def test_a_reference_gives_relative_accuracy_across_crs_and_pixel_size(lot, reference):
    from rasterio.vrt import WarpedVRT

    coarse = cv2.resize(
        moved(scene(600), 3, -4).transpose(1, 2, 0),
        None,
        fx=0.5,
        fy=0.5,
        interpolation=cv2.INTER_AREA,
    )
    lot.tile(pixels=coarse.transpose(2, 0, 1), transform=at(pixel=0.4))
    with WarpedVRT(
        rasterio.open(reference), crs="EPSG:25833", resampling=3, tolerance=1e-6
    ) as warped:
        other = write_raster(
            lot.root / "other.tif",
            warped.read(),
            crs=warped.crs,
            transform=warped.transform,
            nodata=0,
        )
    result = lot.check("orto1", reference=other, out=lot.out)
    assert (result.accuracy.mean_x, result.accuracy.mean_y) == pytest.approx((0.6, 0.8), abs=0.02)
    assert "relative accuracy" in only(result, "accuracy.rmse").message
    assert result.matched_percent > 80
    assert "Relative accuracy" in (lot.out / "report.html").read_text()


def test_a_real_local_shift_is_not_thrown_out(lot, reference):
    pixels = scene(600).copy()
    pixels[:, :200, :200] = moved(scene(600), 15, 0)[:, :200, :200]
    lot.tile(pixels=pixels)
    result = lot.check("orto2", reference=reference)
    assert result.accuracy.max_error == pytest.approx(3, abs=0.1)
    assert only(result, "accuracy.rmse").status == "fail"


def test_a_shift_beyond_the_search_is_still_found(lot, reference):
    lot.tile(pixels=scene(600), transform=at(east_px=60))
    assert lot.check(reference=reference).accuracy.mean_x == pytest.approx(12, abs=0.05)


def test_other_ground_is_unmeasurable(lot, reference):
    lot.tile(pixels=scene(600, seed=5))
    finding = lot.finding("accuracy.rmse", "orto2", reference=reference)
    assert (finding.status, "unmeasurable" in finding.message) == ("not_run", True)
