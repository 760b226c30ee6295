import pyproj
import pytest
import shapely

import qc
from tests.builders import NORTH, PIXEL, SPAN, WEST, at, only, scene, write_geojson

TWO_TILES = shapely.box(WEST, NORTH - SPAN, WEST + 2 * SPAN, NORTH)


def test_abutting_tiles_have_no_gap_or_overlap_whatever_their_outline(lot):
    lot.grid(3, 3, without=[(2, 2), (1, 0)])
    assert lot.check().verdict == "accepted"


@pytest.mark.parametrize(("gap_px", "status"), [(0.04, "pass"), (0.07, "fail"), (19, "fail")])
def test_a_sliver_between_tiles_fails(lot, gap_px, status):
    lot.tile()
    lot.tile("b.tif", transform=at(1, east_px=gap_px))
    assert lot.finding("coverage.complete").status == status


@pytest.mark.parametrize("px", [1, 2])
def test_a_gap_and_an_overlap_of_a_pixel_or_two_are_located(lot, px):
    lot.grid(3, 1)
    lot.tile("1_0.tif", transform=at(1, east_px=px))
    result = lot.check()
    gap, overlap = only(result, "coverage.complete"), only(result, "coverage.overlap")
    assert f"{px} px wide" in gap.message
    assert (overlap.subject, overlap.value) == ("1_0.tif / 2_0.tif", pytest.approx(px))
    for finding, west in ((gap, WEST + SPAN), (overlap, WEST + 2 * SPAN)):
        assert finding.status == "fail"
        expected = west, NORTH - SPAN, west + px * PIXEL, NORTH
        assert finding.places[0].bounds == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("px", "status"), [(10, "pass"), (11, "fail")])
def test_a_contract_can_order_tiles_with_a_margin(lot, px, status):
    lot.tile()
    lot.tile("b.tif", transform=at(1, east_px=-px))
    assert lot.finding("coverage.overlap", rules="coverage.overlap.max_px = 10").status == status


def test_a_missing_tile_amid_others_fails(lot):
    lot.grid(3, 3, without=[(1, 1)])
    finding = lot.finding("coverage.complete")
    assert (finding.status, finding.value) == ("fail", pytest.approx(100 / 9, abs=0.01))


def test_a_missing_tile_at_the_rim_is_only_seen_with_an_area(lot):
    lot.tile()
    assert "not checked" in lot.finding("coverage.complete").message
    finding = lot.finding("coverage.complete", area=lot.area(TWO_TILES))
    assert (finding.status, finding.value) == ("fail", pytest.approx(50, abs=0.01))
    required = "coverage.complete.area_required = true"
    assert lot.check(rules=required).verdict == "incomplete"


@pytest.mark.parametrize(("limit", "status"), [(50.1, "pass"), (49.9, "fail")])
def test_a_contract_can_allow_a_missing_share(lot, limit, status):
    lot.tile()
    rules = f"coverage.complete.max_missing_percent = {limit}"
    assert lot.finding("coverage.complete", rules=rules, area=lot.area(TWO_TILES)).status == status


@pytest.mark.parametrize(("columns", "status"), [(1, "pass"), (2, "fail")])
def test_ground_under_a_collar_is_missing_from_the_area(lot, columns, status):
    pixels = scene()
    pixels[:, :, :columns] = 0
    lot.tile(pixels=pixels, nodata=0)
    lot.tile("b.tif", transform=at(1), nodata=0)
    assert lot.finding("coverage.complete", area=lot.area(TWO_TILES)).status == status


def test_an_area_in_degrees_is_transformed(lot):
    lot.grid(2, 1)
    move = pyproj.Transformer.from_crs(25832, 4326, always_xy=True).transform
    area = shapely.transform(TWO_TILES, move, interleaved=False)
    area = shapely.transform(area, lambda degrees: degrees.round(6))
    path = write_geojson(lot.root / "ordered.geojson", [area], crs=None)
    assert lot.finding("coverage.complete", area=path).status == "pass"


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_an_area_from_a_gis_file(lot, suffix):
    import geopandas

    lot.tile()
    geopandas.GeoSeries([TWO_TILES], crs=25832).to_file(path := lot.root / f"ordered.{suffix}")
    assert lot.finding("coverage.complete", area=path).value == pytest.approx(50, abs=0.01)


def test_an_area_somewhere_else_is_an_error_with_both_extents(lot):
    lot.tile()
    with pytest.raises(qc.InputError, match=r"E 1000 to 2000.*E 560000 to 560025\.6"):
        lot.check(area=lot.area(shapely.box(1000, 1000, 2000, 2000)))
