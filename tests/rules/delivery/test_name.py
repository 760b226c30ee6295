import pytest

from rules.evidence.header import Crs
from tests.evidence import SWEREF, bands, document, lot_of, swedish_tile
from tests.judging import at_most, finding_of

RULE = "delivery.name"
ZONE_1200 = Crs("EPSG:3007", "SWEREF99 12 00", "", geographic=False)


def danish(name, east_m=0, north_m=0, **changes):
    own = swedish_tile(name, side_m=1000, corner=(560_000 + east_m, 6_200_000 + north_m), **changes)
    return finding_of(RULE, lot_of(own), scheme="denmark").status


def swedish(name, **changes):
    return finding_of(RULE, lot_of(swedish_tile(name, **changes)), "lantmateriet").status


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("1km_6200_560.tif", "pass"),
        ("north/2025_1km_6200_560.tif", "pass"),
        ("1km_6201_560.tif", "fail"),
        ("1km_6200_559.tif", "fail"),
        ("11km_6200_560.tif", "fail"),
        ("1km_6200_560_copy.tif", "fail"),
    ],
)
def test_a_danish_name_is_the_south_west_corner_in_km(name, status):
    assert danish(name) == status


@at_most(1, strict=True)
@pytest.mark.parametrize(("east", "north"), [(1, 0), (-1, 0), (0, 1), (0, -1)])
def test_the_name_holds_to_the_metre(east, north, value, status):
    assert danish("1km_6200_560.tif", east * value, north * value) == status


@pytest.mark.parametrize("size", [{"width": 1998}, {"width": 2002}, {"height": 2002}])
def test_a_danish_tile_is_1_km_a_side(size):
    assert danish("1km_6200_560.tif", **size) == "fail"


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("6725000_615000_2025.tif", "pass"),
        ("6725000_615000_6730000_620000_2025.tif", "pass"),
        ("672_61_55_2025.tif", "pass"),
        ("o67250_6150_50_fr25.tif", "pass"),
        ("6725000_615001_2025.tif", "fail"),
        ("6724999_615000_2025.tif", "fail"),
        ("6725000_615000_6730001_620000_2025.tif", "fail"),
        ("6725000_615000_6730000_619999_2025.tif", "fail"),
        ("672_61_5050_2025.tif", "fail"),
        ("o67250_6150_25_fr25.tif", "fail"),
        ("tile.tif", "fail"),
    ],
)
def test_each_swedish_scheme_tells_the_true_corners(name, status):
    assert swedish(name) == status


@pytest.mark.parametrize(
    ("name", "crs", "status"),
    [
        ("1200_672_61_55_2025.tif", ZONE_1200, "pass"),
        ("1330_672_61_55_2025.tif", ZONE_1200, "fail"),
        ("672_61_55_2025.tif", ZONE_1200, "fail"),
        ("1200_672_61_55_2025.tif", SWEREF, "fail"),
        ("6725000_615000_2025.tif", ZONE_1200, "pass"),
        ("1200_672_61_55_2025.tif", None, "pass"),
    ],
)
def test_an_index_tile_has_the_prefix_of_its_zone(name, crs, status):
    assert swedish(name, crs=crs) == status


@pytest.mark.parametrize(
    ("layout", "letters"), [("rgb", "fi"), ("cir", "i"), ("rgbi", "m"), ("pan", "g")]
)
def test_the_letter_for_the_spectrum_fits_the_bands(layout, letters):
    statuses = {x: swedish(f"o67250_6150_50_{x}r25.tif", bands=bands(layout)) for x in "mfig"}
    assert statuses == {x: "pass" if x in letters else "fail" for x in "mfig"}


@pytest.mark.parametrize(("year", "status"), [(2024, "fail"), (2025, "pass"), (2026, "fail")])
def test_the_year_is_that_of_the_metadata(year, status):
    documents = {"ortofoto": document((swedish_tile().footprint, {"flygar": year}))}
    assert swedish("6725000_615000_2025.tif", documents=documents) == status


def test_a_contract_sets_the_tolerance():
    lot = lot_of(swedish_tile(corner=(615_000.2, 6_725_000)))
    assert finding_of(RULE, lot, scheme="lantmateriet", tolerance_m=0.1).status == "fail"
