"""A tile is judged as a GIS would show it, and its accounts of itself must agree."""

import numpy as np
import pytest
import rasterio
from rasterio.crs import CRS

import qc
from tests.builders import at, failed_rules, only, scene, write_raster, write_world_file


def write_aux(tile, *parts):
    tile.with_name(f"{tile.name}.aux.xml").write_text(f"<PAMDataset>{''.join(parts)}</PAMDataset>")


def placed(transform):
    return f"<GeoTransform>{','.join(map(repr, transform.to_gdal()))}</GeoTransform>"


def by_band(tag, *values):
    return "".join(
        f'<PAMRasterBand band="{band}"><{tag}>{value}</{tag}></PAMRasterBand>'
        for band, value in enumerate(values, 1)
    )


def esri(code):
    return CRS.from_epsg(code).to_wkt(version="WKT1_ESRI")


def write_mask_file(tile, mask, flags=2):
    tags = {f"INTERNAL_MASK_FLAGS_{band}": flags for band in (1, 2, 3)}
    layers = np.stack([mask * np.uint8(255)] * (1 if flags else 3))
    write_raster(tile.with_name(f"{tile.name}.msk"), layers, tags=tags)


def with_hole():
    mask = np.ones((128, 128), bool)
    mask[40:50, 40:50] = False
    return mask


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("code", "id"), [(3067, 3067), (3879, 3879), (5972, 25832), (5950, 5110)])
def test_a_tile_on_a_national_realisation_of_etrs89_is_in_its_own_crs(lot, code, id):
    lot.tile(crs=f"EPSG:{code}").with_suffix(".prj").write_text(esri(code))
    rules = f'format.crs.allowed = ["EPSG:{code}"]'
    result = lot.check(rules=rules, crs=f"EPSG:{code}", out=lot.out)
    assert result.verdict == "accepted"
    assert f"EPSG:{id} " in only(result, "format.crs").message


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_our_own_finnish_mosaic_is_in_its_own_crs(lot, orthoqc):
    lot.tile(crs="EPSG:3067")
    done = orthoqc("produce", lot.folder, "--res", 0.2, "--spec", "basic", "--out", lot.out)
    assert done.exit_code == 0, done.output
    assert only(qc.check(lot.out, crs="3067"), "format.crs").status == "pass"


@pytest.mark.parametrize(
    ("name", "profile"), [("a.tif", {}), ("a.jp2", {"driver": "JP2OpenJPEG", "quality": 100})]
)
@pytest.mark.parametrize(
    ("shown", "px"), [(at(), 0), (at(east_px=10), 10), (at(east_px=0.5), 0.5), (at(pixel=0.25), 32)]
)
def test_an_aux_xml_must_place_the_tile_where_its_header_does(lot, name, profile, shown, px):
    write_aux(lot.tile(name, **profile), placed(shown))
    finding = lot.finding("format.world-file")
    if px:
        assert (finding.status, finding.value) == ("fail", pytest.approx(px))
        assert f"{name}.aux.xml" in finding.message
    else:
        assert finding.status == "not_applicable"


def test_control_points_in_an_aux_xml_move_the_tile_too(lot):
    points = "".join(
        '<GCP Pixel="{}" Line="{}" X="{}" Y="{}"/>'.format(*corner, *(at(east_px=4) * corner))
        for corner in [(0, 0), (128, 0), (0, 128), (128, 128)]
    )
    write_aux(lot.tile(), f"<GCPList>{points}</GCPList>")
    finding = lot.finding("format.world-file")
    assert (finding.status, finding.value) == ("fail", pytest.approx(4, abs=0.001))


@pytest.mark.parametrize(("east_px", "status"), [(0, "pass"), (3, "fail")])
@pytest.mark.parametrize("profile", [{"driver": "PNG"}, {"crs": None, "transform": None}])
def test_an_aux_xml_and_a_world_file_must_agree(lot, profile, east_px, status):
    tile = lot.tile("a.png" if "driver" in profile else "a.tif", **profile)
    write_world_file(tile.with_suffix(".wld"), at())
    write_aux(tile, "<SRS>EPSG:25832</SRS>", placed(at(east_px=east_px)))
    assert lot.finding("format.world-file").status == status


def test_an_aux_xml_alone_may_place_a_tile_and_declare_its_collar(lot):
    pixels = scene()
    pixels[:, :, :30] = 0
    tile = lot.tile(pixels=pixels, crs=None, transform=None)
    write_aux(tile, "<SRS>EPSG:25832</SRS>", placed(at()), by_band("NoDataValue", 0, 0, 0))
    result = lot.check()
    assert (result.verdict, result.tiles[0].valid_pixels) == ("accepted", 128 * 98)


@pytest.mark.parametrize("text", ["<Metadata><MDI key='a'>1</MDI></Metadata>", "<GeoTransform>1"])
def test_an_aux_xml_that_a_gis_takes_nothing_from_is_no_fault(lot, text):
    write_aux(lot.tile(), text)
    assert lot.check().verdict == "accepted"


@pytest.mark.parametrize(
    ("code", "failed"), [(25832, set()), (3044, set()), (23032, {"format.crs"})]
)
@pytest.mark.parametrize("side", ["prj", "aux"])
def test_a_side_file_must_name_the_tiles_own_crs(lot, side, code, failed):
    tile = lot.tile()
    if side == "prj":
        tile.with_suffix(".prj").write_text(esri(code))
    else:
        write_aux(tile, f"<SRS>{esri(code)}</SRS>")
    assert failed_rules(lot.check()) == failed


def test_the_side_files_of_a_png_must_name_one_crs(lot):
    tile = lot.tile("a.png", driver="PNG")
    write_aux(tile, "<SRS>EPSG:25832</SRS>", placed(at()))
    tile.with_suffix(".prj").write_text(esri(25833))
    assert "a.prj says EPSG:25833" in lot.finding("format.crs").message


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("+proj=utm +zone=33 +ellps=GRS80", "pass"),
        ("+proj=utm +zone=33 +ellps=intl", "fail"),
        ("Projection UTM\nZone 33", "warn"),
    ],
)
def test_a_vague_prj_contradicts_only_by_what_it_says(lot, text, status):
    lot.tile(crs="EPSG:3006").with_suffix(".prj").write_text(text)
    assert lot.finding("format.crs").status == status


def test_the_prj_of_a_shapefile_of_the_same_name_is_not_the_tiles(lot):
    tile = lot.tile()
    tile.with_suffix(".prj").write_text(esri(4326))
    tile.with_suffix(".shp").touch()
    assert lot.finding("format.crs").status == "pass"


@pytest.mark.parametrize(
    ("own", "side", "status"),
    [(0, (0, 0, 0), "pass"), (0, (255, 255, 255), "fail"), (None, (0, 0, 255), "fail")],
)
def test_a_tile_has_one_nodata_value(lot, own, side, status):
    write_aux(lot.tile(nodata=own), by_band("NoDataValue", *side))
    assert lot.finding("nodata.declared").status == status


@pytest.mark.parametrize("tag", ["ColorInterp", "Description"])
def test_an_aux_xml_that_swaps_the_colours_is_followed_and_doubted(lot, tag):
    write_aux(lot.tile(pixels=scene()), by_band(tag, "Blue", "Green", "Red"))
    result = lot.check()
    assert only(result, "format.bands").status == "review"
    assert result.tiles[0].bands["red"].mean == pytest.approx(scene()[2].mean())


@pytest.mark.parametrize("flags", [2, 0])
def test_a_mask_file_counts_whether_it_is_for_all_bands_or_for_each(lot, flags):
    write_mask_file(lot.tile(), with_hole(), flags)
    assert lot.finding("nodata.inside").value == 100


@pytest.mark.parametrize("profile", [{}, {"bigtiff": "yes"}, {"endianness": "big"}])
@pytest.mark.parametrize(("outer", "status"), [(with_hole(), "pass"), (~with_hole(), "fail")])
def test_a_mask_file_must_agree_with_the_mask_inside(lot, profile, outer, status):
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True):
        tile = lot.tile(mask=with_hole(), **profile)
    write_mask_file(tile, outer)
    assert lot.finding("nodata.declared").status == status


NO_DATUM = "+proj=utm +zone=33 +ellps=GRS80 +units=m"


def test_a_tile_that_names_no_datum_fits_the_stated_or_allowed_one(lot):
    lot.tile(crs=NO_DATUM)
    for options in ({"crs": "3006"}, {"rules": 'format.crs.allowed = ["EPSG:3006"]'}):
        finding = only(lot.check(**options), "format.crs")
        assert (finding.status, "no datum" in finding.message) == ("pass", True)


@pytest.mark.parametrize("stated", [{}, {"crs": NO_DATUM}])
def test_a_tile_that_names_no_datum_does_not_reconcile_two_that_do(lot, stated):
    for column, crs in enumerate([NO_DATUM, "EPSG:3006", "EPSG:25833"]):
        lot.tile(f"{column}.tif", crs=crs, transform=at(column))
    assert only(lot.check(**stated), "format.crs", "2.tif").status == "fail"


def test_a_prj_supplies_the_datum_that_the_header_lacks(lot):
    lot.tile(crs=NO_DATUM).with_suffix(".prj").write_text(esri(3006))
    assert failed_rules(lot.check(crs="25833")) == {"format.crs"}


def arcgis(content):
    xform = f'<GeodataXform xsi:type="typens:PolynomialXform">{content}</GeodataXform>'
    return f'<Metadata domain="xml:ESRI" format="xml">{xform}</Metadata>'


def doubles(tag, values):
    return f"<{tag}>{''.join(f'<Double>{value}</Double>' for value in np.ravel(values))}</{tag}>"


@pytest.mark.parametrize(("links", "east_px"), [(4, 50), (1, 2), (4, 0)])
def test_arcgis_links_that_move_the_tile_fail(lot, links, east_px):
    source = np.add([[1, -1], [20, -2], [3, -19], [22, -21]], (at().c, at().f))[:links]
    target = source + np.array([east_px * at().a, 0])
    write_aux(lot.tile(), arcgis(doubles("SourceGCPs", source) + doubles("TargetGCPs", target)))
    result = lot.check()
    assert failed_rules(result) == ({"format.world-file"} if east_px else set())
    assert (only(result, "format.world-file").value or 0) == pytest.approx(east_px, abs=1e-4)


@pytest.mark.parametrize(
    ("content", "warned"),
    [
        ("<GeoTr", True),
        (arcgis(doubles("CoeffX", [9, 1, 0]) + doubles("CoeffY", [0, 0, 1])), True),
        (arcgis(""), False),
        ('<Metadata><MDI key="by">Ærø</MDI></Metadata>', False),
    ],
)
def test_an_aux_xml_that_cannot_be_compared_gives_a_warning(lot, content, warned):
    aux = lot.tile().with_suffix(".tif.aux.xml")
    aux.write_bytes(f"<PAMDataset>{content}</PAMDataset>".encode("cp1252"))
    result = lot.check()
    assert result.verdict == "accepted"
    assert (only(result, "format.world-file").status == "warn") is warned


@pytest.mark.parametrize(
    ("code", "zone", "datum", "status"),
    [
        (32632, 32, "Datum WGS84\nSpheroid WGS84", "pass"),
        (32632, 33, "Datum WGS84\nSpheroid WGS84", "fail"),
        (25832, 32, "Datum ETRS89\nSpheroid GRS1980", "pass"),
        (25832, 33, "Spheroid GRS80", "fail"),
        (25832, 32, "Datum EUR_M\nSpheroid INT1909", "fail"),
        (25832, 32, "Datum UNHEARD", "warn"),
    ],
)
def test_an_arcinfo_prj_is_compared_and_given_no_datum(lot, code, zone, datum, status):
    text = f"Projection    UTM\nZone {zone}\n{datum}\nUnits METERS\nZunits NO\nParameters\n"
    lot.tile(crs=f"EPSG:{code}").with_suffix(".prj").write_text(text)
    assert only(lot.check(), "format.crs").status == status


@pytest.mark.parametrize("code", [25832, 3006])
def test_the_two_places_in_a_jpeg_2000_must_agree(lot, code):
    tile = lot.tile("a.jp2", driver="JP2OpenJPEG", crs=f"EPSG:{code}")
    assert "format.world-file" not in failed_rules(lot.check())
    before, mark, after = tile.read_bytes().partition(b"<gml:pos>")
    other_digit = b"1" if after[4:5] == b"0" else b"0"
    tile.write_bytes(before + mark + after[:4] + other_digit + after[5:])
    finding = only(lot.check(), "format.world-file")
    assert (finding.status, "GMLJP2" in finding.message) == ("fail", True)


@pytest.mark.parametrize("east_px", [0, 50])
def test_production_tells_of_a_side_file_that_it_does_not_follow(lot, orthoqc, east_px):
    write_aux(lot.tile(), placed(at(east_px=east_px)))
    done = orthoqc("produce", lot.folder, "--res", 0.2, "--out", lot.out)
    assert ("another place to a.tif" in done.output) is bool(east_px)
