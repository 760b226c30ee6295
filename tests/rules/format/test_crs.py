import pytest
from affine import Affine

from rules.evidence.header import WorldFile
from tests.evidence import DEGREES, SWEREF, UTM, lot_of, placed, tile
from tests.judging import finding_of

RULE = "format.crs"
WORLD = WorldFile("a.tfw", placed())


@pytest.mark.parametrize(
    ("own", "stated", "allowed", "status"),
    [
        (UTM, None, None, "pass"),
        (SWEREF, None, None, "fail"),
        (SWEREF, SWEREF, None, "pass"),
        (UTM, SWEREF, None, "fail"),
        (SWEREF, None, ["EPSG:3007", "EPSG:3006"], "pass"),
        (UTM, None, ["EPSG:3006"], "fail"),
        (UTM, UTM, ["EPSG:3006"], "fail"),
        (UTM, SWEREF, ["EPSG:25832", "EPSG:3006"], "fail"),
    ],
)
def test_the_crs_is_the_allowed_one_the_stated_one_or_that_of_the_lot(own, stated, allowed, status):
    lot = lot_of(tile(crs=own), crs=UTM, stated_crs=stated)
    assert finding_of(RULE, lot, allowed=allowed).status == status


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({}, "fail"),
        ({"world_file": WORLD}, "fail"),
        ({"own_transform": None}, "fail"),
        ({"own_transform": None, "world_file": WORLD}, "not_run"),
    ],
)
def test_no_crs_fails_unless_a_world_file_alone_places_the_tile(changes, status):
    assert finding_of(RULE, lot_of(tile(crs=None, **changes))).status == status


def test_a_crs_that_the_user_stated_passes():
    assert finding_of(RULE, lot_of(tile(crs_source="option"), stated_crs=UTM)).status == "pass"


def in_degrees(longitude, latitude):
    transform = Affine(1e-5, 0, longitude, 0, -1e-5, latitude)
    return lot_of(tile(crs=DEGREES, own_transform=transform), crs=DEGREES)


@pytest.mark.parametrize(
    ("corner", "status"),
    [
        ((10, 56), "warn"),
        ((360, 90), "warn"),
        ((360.1, 56), "fail"),
        ((-360.1, 56), "fail"),
        ((10, 90.1), "fail"),
        ((10, -90.1), "fail"),
    ],
)
def test_degrees_warn_and_must_be_degrees(corner, status):
    assert finding_of(RULE, in_degrees(*corner)).status == status


def test_degrees_that_were_ordered_pass():
    assert finding_of(RULE, in_degrees(10, 56), allowed=["EPSG:4326"]).status == "pass"
