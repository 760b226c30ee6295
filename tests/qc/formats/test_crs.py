import re

import pyproj
import pytest
import rasterio
from affine import Affine
from pyproj.database import query_crs_info

from qc.formats.crs import identify, parse_crs, transformer

COUNTRIES = "Denmark|Norway|Sweden|Finland|Iceland|Faroe|Greenland|Estonia|Latvia|Lithuania"


def through_a_geotiff(crs):
    shape = {"width": 1, "height": 1, "count": 1, "dtype": "uint8"}
    with rasterio.MemoryFile() as file:
        file.open(driver="GTiff", crs=crs, transform=Affine.scale(2, -2), **shape).close()
        with file.open() as dataset:
            return identify(dataset.crs.to_wkt())


def is_current_in_rasterio(code):
    """GDAL refuses a code that is too new for it, and swaps a deprecated one for another."""
    try:
        return rasterio.CRS.from_epsg(code).to_wkt().endswith((f'"{code}"]]', f",{code}]]"))
    except rasterio.errors.CRSError:
        return False


def renamed(code, datum, datum_code=None):
    """The WKT of a code, as an edition with another name for its datum would have it."""
    definition = pyproj.CRS(code).to_json_dict()
    base = definition["base_crs"]
    ellipsoid = (base.pop("datum_ensemble", None) or base["datum"])["ellipsoid"]
    base["datum"] = {"type": "GeodeticReferenceFrame", "name": datum, "ellipsoid": ellipsoid}
    base["name"] = datum
    if datum_code:
        base["id"]["code"] = datum_code
    return pyproj.CRS.from_json_dict(definition).to_wkt()


def test_every_nordic_baltic_and_etrs89_code_is_itself_after_writing_and_reading():
    codes = [
        f"EPSG:{info.code}"
        for info in query_crs_info("EPSG", ["PROJECTED_CRS", "COMPOUND_CRS"])
        if re.search("ETRS89|EUREF", info.name) or re.search(COUNTRIES, info.area_of_use.name)
    ]
    with rasterio.Env():
        codes = [code for code in codes if is_current_in_rasterio(int(code[5:]))]
        misread = [code for code in codes if through_a_geotiff(code) != parse_crs(code)]
    assert len(codes) > 400
    assert misread == []


@pytest.mark.parametrize("code", [3067, 3006, 4093, 3301, 3059, 3182])
def test_an_esri_prj_from_either_library_means_its_code(code):
    stated = parse_crs(str(code))
    assert identify(rasterio.CRS.from_epsg(code).to_wkt(version="WKT1_ESRI")) == stated
    assert identify(pyproj.CRS(code).to_wkt("WKT1_ESRI")) == stated


@pytest.mark.parametrize(
    ("code", "datum", "new_code"),
    [
        ("EPSG:3067", "EUREF-FIN", 99001),
        ("EPSG:3067", "European Terrestrial Reference System 1989", 4258),
        ("EPSG:4093", "ETRS89-DNK", 99002),
        ("EPSG:3006", "ETRS89-SWE [SWEREF 99]", None),
        ("EPSG:3301", "A name of the future", None),
    ],
)
def test_a_renamed_datum_changes_nothing(code, datum, new_code):
    found = identify(renamed(code, datum, new_code))
    assert (found, found.id) == (parse_crs(code), code)


def test_a_renamed_datum_keeps_its_shift_to_other_datums():
    point = 385_000, 6_672_000
    expected = pyproj.Transformer.from_crs(3067, 2393, always_xy=True).transform(*point)
    found = identify(renamed("EPSG:3067", "EUREF-FIN", 99001))
    moved = transformer(found, parse_crs("2393")).transform(*point)
    assert moved == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("first", "second"), [(3067, 25835), (25832, 3044), (5972, 25832)])
def test_two_codes_for_one_system_are_equal(first, second):
    assert len({parse_crs(str(first)), parse_crs(str(second))}) == 1
    assert parse_crs(str(first)).is_called(f"EPSG:{second}")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("EPSG:25832", "EPSG:25833"),
        ("EPSG:25832", "EPSG:23032"),  # ED50
        ("EPSG:25832", "EPSG:32632"),  # WGS 84
        ("EPSG:25832", "EPSG:4647"),  # the zone in the easting
        ("EPSG:3067", "EPSG:2393"),  # KKJ
        ("EPSG:3006", "EPSG:3021"),  # RT90
        ("EPSG:3006", "EPSG:25833"),
        ("EPSG:3879", "EPSG:3132"),
        ("EPSG:25828", "EPSG:3188"),  # one projection and ellipsoid, two datums
        ("EPSG:2229", "EPSG:26945"),  # feet and metres
    ],
)
def test_systems_that_differ_stay_different(first, second):
    assert through_a_geotiff(first) != through_a_geotiff(second)
    assert not parse_crs(first).is_called(second)


def test_a_code_that_its_own_definition_belies_is_not_believed():
    moved = rasterio.CRS.from_epsg(3067).to_wkt().replace('meridian",27', 'meridian",21')
    assert identify(moved) == parse_crs("25834")
    assert identify(renamed("EPSG:25832", "Another datum", 99003)) != parse_crs("25832")


def test_local_projections_on_two_datums_of_one_ellipsoid_differ():
    def local(code):
        esri = pyproj.CRS(code).to_wkt("WKT1_ESRI")
        return identify(re.sub(r'Meridian",[\d.]+', 'Meridian",20.25', esri))

    assert local(25833).id == local(3006).id
    assert local(25833) != local(3006)
    assert local(25833) == local(25834)


@pytest.mark.parametrize("text", ["EPSG:999999", "EPSG:" + "9" * 30, "nonsense", "EPSG:5799"])
def test_what_is_no_horizontal_crs_is_none_and_prints_nothing(text, capfd):
    assert identify(text) is None
    assert capfd.readouterr().err == ""


GRS80 = "+ellps=GRS80 +units=m"


@pytest.mark.parametrize("code", [3067, 3006, 25832, 25834, 3301, 3059, 3011, 32632, 26918, 23032])
@pytest.mark.filterwarnings("ignore:You will likely lose")
def test_a_codes_projection_without_a_datum_is_that_code_and_is_given_none(code):
    text = pyproj.CRS(code).to_proj4().replace("datum=WGS84", "ellps=WGS84")
    text = text.replace("datum=NAD83", "ellps=GRS80")
    for found in (identify(text), through_a_geotiff(text)):
        assert (found.datum, found.id[0]) == (None, "+")
        assert found == parse_crs(str(code)) == found
        assert found.is_called(f"EPSG:{code}")
        assert not found.is_called("EPSG:25829")


@pytest.mark.parametrize(
    ("text", "code", "same"),
    [
        (f"+proj=utm +zone=35 {GRS80} +towgs84=0,0,0,0,0,0,0", 3067, True),
        (f"+proj=utm +zone=33 {GRS80} +towgs84=0,0,0", 3006, True),
        (f"+proj=utm +zone=32 {GRS80} +towgs84=-199.87,74.79,246.62", 25832, False),
        (f"+proj=utm +zone=32 {GRS80} +towgs84=0,10,0", 25832, False),
        (f"+proj=utm +zone=32 {GRS80} +towgs84=0,0,0,0,0,5,0", 25832, False),
        ("+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121", 23032, True),
        ("+proj=utm +zone=32 +ellps=intl +towgs84=87,98,121", 23032, False),
        (
            f"+proj=tmerc +lon_0=24 +k=0.9996 +x_0=500000 {GRS80} +towgs84=-199.87,74.79,246.62",
            2100,
            True,
        ),
    ],
)
def test_a_shift_to_wgs84_must_be_that_of_the_datum(text, code, same):
    for found in (identify(text), through_a_geotiff(text)):
        assert (found == parse_crs(str(code))) is same
        assert (parse_crs(str(code)) == found) is same


def test_a_shift_is_compared_with_another_and_used_in_a_transform():
    plain = f"+proj=utm +zone=32 {GRS80}"
    shifted = identify(f"{plain} +towgs84=0,100,0")
    assert identify(plain) == shifted != identify(f"{plain} +towgs84=0,0,0")
    transformer(identify(plain), parse_crs("32632"))
    easting, _ = transformer(shifted, parse_crs("32632")).transform(500_000, 6_200_000)
    assert easting == pytest.approx(500_000 + 98.7, abs=0.2)  # 100 m * cos 9° * 0.9996
