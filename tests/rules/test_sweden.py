import pytest
from affine import Affine

from rules import sweden
from rules.sweden import TileName
from tests.evidence import header


@pytest.mark.parametrize(
    ("stem", "told"),
    [
        ("6725000_615000_2015", TileName(615_000, 6_725_000, 2015)),
        (
            "6725000_95000_6725100_95200_2015",
            TileName(95_000, 6_725_000, 2015, 95_200, 6_725_100, cut_out=True),
        ),
        ("672_59_5050_2009", TileName(595_000, 6_725_000, 2009, 597_500, 6_727_500, zone="")),
        (
            "1200_672_15_2575_2009",
            TileName(157_500, 6_722_500, 2009, 160_000, 6_725_000, zone="1200"),
        ),
        ("672_61_05_2015", TileName(615_000, 6_720_000, 2015, 620_000, 6_725_000, zone="")),
        (
            "o63900_5500_25_mr25",
            TileName(550_000, 6_390_000, 2025, 552_500, 6_392_500, spectrum="m", download=True),
        ),
        ("6725000_615000", None),
        ("672_59_505_2009", None),
        ("o63900_5500_25_xr25", None),
    ],
)
def test_each_scheme_of_names(stem, told):
    assert sweden.parse_name(stem) == told


@pytest.mark.parametrize(
    ("corner", "folder"),
    [
        ((615_000, 6_725_000), "67_6"),
        ((599_999.9999, 6_799_999.9999), "68_6"),
        ((599_999, 6_799_999), "67_5"),
    ],
)
def test_the_folder_is_two_digits_of_northing_and_one_of_easting(corner, folder):
    assert sweden.folder_of(*corner) == folder


def test_the_year_with_most_area_to_the_square_metre_and_then_the_later_one():
    assert sweden.year_by_area([(2020, 5), (2021, 9), (2020, 5)]) == 2020
    assert sweden.year_by_area([(2020, 10.2), (2021, 10)]) == 2021
    assert sweden.year_by_area([]) is None


def test_the_zones_are_epsg_3006_to_3018():
    assert list(sweden.ZONES) == [f"EPSG:{code}" for code in range(3006, 3019)]
    assert (sweden.ZONES["EPSG:3011"], sweden.ZONES["EPSG:3018"]) == ("1800", "2315")


def test_an_oblong_pixel_counts_by_its_long_side():
    assert sweden.nominal_pixel_m(header(own_transform=Affine(0.5, 0, 0, 0, -1.0000001, 0))) == 1
