"""Polygons may be off by 0.5 % of the image and a pixel along its outline: 450 pixels here."""

import pytest
import shapely

from rules.evidence.pixels import Collar, Voids
from tests.evidence import document, ground, heights, lot_of, patch, pixels, spot, tile
from tests.judging import at_most, finding_of

RULE = "metadata.geometry"
BOW_TIE = shapely.Polygon([spot(0, 0), spot(300, 100), spot(300, 0), spot(0, 300)])


def status_of(*shapes, kind="ortofoto", crs=None, limits=None, **of_tile):
    documents = {kind: document(*((shape, {}) for shape in shapes), crs=crs)}
    return finding_of(RULE, lot_of(tile(documents=documents, **of_tile)), **limits or {}).status


@at_most(4.5)
def test_the_polygons_cover_the_image(value, status):
    assert status_of(ground(0, 0, 50, 100), ground(50 + value, 0, 100, 100)) == status


@at_most(14)
def test_a_contract_can_allow_more(value, status):
    assert status_of(ground(left=value), limits={"tolerance_percent": 10}) == status


@at_most(4.5)
def test_the_frames_polygons_cover_it_once(value, status):
    shapes = ground(-50, -50, 50, 100), ground(50 - value, -50, 150, 100)
    assert status_of(*shapes, kind="flygbild") == status
    assert status_of(*shapes, kind="ortofoto") == "pass"


@at_most(4.5)
def test_the_extract_stays_inside_the_tile(value, status):
    assert status_of(ground(right=100 + value), kind="uttag") == status


@pytest.mark.parametrize("kind", ["flygbild", "ortofoto"])
def test_other_polygons_may_reach_outside(kind):
    assert status_of(ground(right=300), kind=kind) == "pass"


@pytest.mark.parametrize(
    "voids",
    [
        Voids(at_edge=(patch(0, 0, 30, 100),)),
        Voids(collars=(Collar("black", patch(0, 0, 30, 100), 3000, 0),)),
    ],
)
def test_a_collar_needs_no_polygon(voids):
    assert status_of(ground(left=30), known_pixels=pixels(voids=voids)) == "pass"
    assert status_of(ground(left=40), known_pixels=pixels(voids=voids)) == "fail"


def test_a_terrain_tile_is_covered_in_full():
    terrain = {"kind": "terrain", "known_pixels": None, "known_heights": heights()}
    assert status_of(ground(), **terrain) == "pass"
    assert status_of(ground(left=30), **terrain) == "fail"


@pytest.mark.parametrize("shape", [None, shapely.Point(spot(5, 5)), BOW_TIE])
def test_every_feature_has_a_valid_polygon(shape):
    assert status_of(ground(), shape) == "fail"


@pytest.mark.parametrize(("crs", "status"), [("EPSG:25832", "pass"), ("EPSG:3006", "fail")])
def test_the_polygons_are_in_the_tiles_crs(crs, status):
    assert status_of(ground(), crs=crs) == status


def test_it_takes_polygons_and_a_placed_tile():
    assert status_of() == "not_run"
    assert status_of(ground(), own_transform=None) == "not_run"
