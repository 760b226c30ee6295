import pytest

from rules.evidence.documents import Listing
from tests.evidence import PIXEL, SIDE, ground, lot_of, tile, tile_at
from tests.judging import finding_of

RULE = "delivery.vrt"
TRUE = {"a.tif": ground().bounds, "b.tif": ground(100, 0, 200, 100).bounds}


def status_of(listing):
    return finding_of(RULE, lot_of(tile(), tile_at(SIDE), listing=listing)).status


@pytest.mark.parametrize(
    ("tiles", "status"),
    [
        (TRUE, "pass"),
        (TRUE | {"b.tif": None}, "pass"),
        ({"a.tif": TRUE["a.tif"]}, "fail"),
        (TRUE | {"c.tif": ground().bounds}, "fail"),
    ],
)
def test_the_vrt_lists_every_tile_and_no_other(tiles, status):
    assert status_of(Listing("mosaik.vrt", tiles=tiles)) == status


@pytest.mark.parametrize("side", range(4))
@pytest.mark.parametrize(("off_px", "status"), [(0.049, "pass"), (0.051, "fail"), (-0.051, "fail")])
def test_each_side_is_right_within_a_twentieth_of_a_pixel(side, off_px, status):
    bounds = list(TRUE["b.tif"])
    bounds[side] += off_px * PIXEL
    assert status_of(Listing("mosaik.vrt", tiles=TRUE | {"b.tif": tuple(bounds)})) == status


@pytest.mark.parametrize(("crs", "status"), [("EPSG:25832", "pass"), ("EPSG:3006", "fail")])
def test_the_vrt_is_in_the_lots_crs(crs, status):
    assert status_of(Listing("mosaik.vrt", tiles=TRUE, crs=crs)) == status


@pytest.mark.parametrize("listing", [None, Listing("mosaik.vrt", "It is not XML.", TRUE)])
def test_a_missing_or_broken_vrt_fails(listing):
    assert status_of(listing) == "fail"


def test_a_contract_sets_the_tolerance():
    listing = Listing("mosaik.vrt", tiles={"a.tif": ground(left=0.02).bounds})
    assert finding_of(RULE, lot_of(listing=listing), tolerance_px=0.01).status == "fail"
