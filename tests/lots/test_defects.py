import numpy as np
import pytest
import shapely

import qc
from tests import defects
from tests.builders import (
    NORTH,
    PIXEL,
    SPAN,
    WEST,
    at,
    blurred,
    only,
    scene,
    write_geojson,
    write_raster,
)


def strip(percent):
    return shapely.box(WEST, NORTH - SPAN, WEST + SPAN * percent / 100, NORTH)


def outlined(lot, kind, shape):
    return write_geojson(lot.root / "outlines.geojson", [shape], [{"class": kind}])


@pytest.mark.parametrize(
    ("spec", "rule", "kind", "percent", "status"),
    [
        ("orto2", "cloud", "cloud", 0.1, "fail"),
        ("orto2", "cloud", "cloud shadow", 5, "pass"),
        ("orto2", "cloud-shadow", "Skyskygge", 2.9, "pass"),
        ("orto2", "cloud-shadow", "cloud_shadow", 3.1, "fail"),
        ("os-town", "cloud", "snow", 2.9, "pass"),
        ("os-town", "cloud", "snow", 3.1, "fail"),
        ("os-town", "shadow", "shadow", 0.9, "pass"),
        ("os-town", "shadow", "shadow", 1.1, "fail"),
    ],
)
def test_outlined_cover(lot, spec, rule, kind, percent, status):
    lot.tile()
    clouds = outlined(lot, kind, strip(percent))
    assert lot.finding(f"defects.{rule}", spec, clouds=clouds).status == status


def test_a_mask_gives_the_share(lot):
    lot.tile()
    codes = np.zeros((1, 128, 128), "uint8")
    codes[0, :32] = 2
    result = lot.check("orto2", clouds=write_raster(lot.root / "mask.tif", codes))
    assert only(result, "defects.cloud").status == "pass"
    assert only(result, "defects.cloud-shadow").value == pytest.approx(25, abs=0.01)


def test_the_screening_passes_a_lot_only_if_the_contract_says_so(lot):
    lot.tile()
    assert lot.finding("defects.cloud", "orto2").status == "review"
    finding = lot.finding("defects.cloud", "orto2", "defects.cloud.accept_screening = true")
    assert finding.status == "pass"
    assert "no person has looked" in finding.message


@pytest.mark.parametrize(
    ("kind", "rule"),
    [
        ("cloud", "cloud"),
        ("cloud shadow", "cloud-shadow"),
        ("hot spot", "hot-spot"),
        ("smear", "smear"),
        ("flat", "flat"),
        ("registration", "registration"),
    ],
)
def test_a_planted_defect_is_marked_and_clear_ground_is_not(lot, kind, rule):
    accept = "defects.cloud.accept_screening = true\ndefects.cloud-shadow.accept_screening = true"
    clear = scene(256, std=18)
    lot.tile(pixels=clear, transform=at(pixel=0.6))
    assert lot.finding(f"defects.{rule}", "orto2", accept).status == "pass"
    lot.tile(pixels=defects.PLANTS[kind](clear, np.random.default_rng(1)), transform=at(pixel=0.6))
    assert lot.finding(f"defects.{rule}", "orto2", accept).status in ("review", "warn")


def test_exempt_water_is_not_marked_and_does_not_count_for_contrast(lot):
    pixels = scene(256)
    pixels[:, :, :128] = 20
    lot.tile(pixels=pixels)
    before = lot.check("eu")
    lake = shapely.box(WEST, NORTH - 2 * SPAN, WEST + SPAN, NORTH)
    after = lot.check("eu", exempt=outlined(lot, "water", lake))
    assert [only(r, "defects.flat").status != "pass" for r in (before, after)] == [True, False]
    assert [only(r, "radiometry.contrast").status for r in (before, after)] == ["fail", "pass"]


@pytest.mark.parametrize(("step", "status"), [(12, "pass"), (8, "fail")])
def test_field_contrast(lot, step, status):
    pixels, parcels = scene(512, std=1), []
    for x, y in np.ndindex(4, 4):
        left, top = 128 * x + 30, 128 * y + 30
        pixels[:, top : top + 68, left : left + 68] += step
        west, north = WEST + left * PIXEL, NORTH - top * PIXEL
        parcels.append(shapely.box(west, north - 68 * PIXEL, west + 68 * PIXEL, north))
    lot.tile(pixels=pixels)
    assert lot.finding("radiometry.field-contrast", "flpis").status == "not_run"
    path = write_geojson(lot.root / "parcels.geojson", parcels)
    assert lot.finding("radiometry.field-contrast", "flpis", parcels=path).status == status


@pytest.mark.parametrize(("sigma", "status"), [(0.5, "pass"), (1.3, "warn")])
def test_sharpness_against_the_sources(lot, sigma, status):
    source = write_raster(lot.root / "sources/a.tif", scene(512))
    lot.tile(pixels=blurred(scene(512), sigma))
    finding = lot.finding("radiometry.source-sharpness", "norway", sources=source.parent)
    assert finding.status == status


@pytest.mark.parametrize(("value", "nodata"), [(255, 255), (np.nan, None)])
def test_ground_that_a_mask_does_not_know_is_not_clear(lot, value, nodata):
    lot.tile()
    codes = np.zeros((1, 128, 128), "float32")
    codes[0, :32] = value
    mask = write_raster(lot.root / "mask.tif", codes, nodata=nodata)
    assert lot.finding("defects.cloud", "orto2", clouds=mask).status == "review"


def test_outlines_that_could_be_misread_are_refused(lot):
    lot.tile()
    chances = write_raster(lot.root / "mask.tif", np.full((1, 128, 128), 0.95, "float32"))
    line = write_geojson(lot.root / "line.geojson", [strip(50).exterior])
    bare = write_geojson(lot.root / "bare.geojson", [strip(50)])
    for cause, option in {
        "other values": {"clouds": chances},
        "must hold polygons": {"clouds": line},
        "needs a class": {"exempt": bare},
        "itself": {"reference": lot.folder},
    }.items():
        with pytest.raises(qc.InputError, match=cause):
            lot.check("orto2", **option)
