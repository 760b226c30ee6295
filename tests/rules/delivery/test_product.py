import pytest
from affine import Affine

from tests.evidence import bands, lot_of, swedish_tile
from tests.judging import finding_of

RULE = "delivery.product"


def status_of(limits=None, **changes):
    return finding_of(RULE, lot_of(swedish_tile(**changes)), **limits or {}).status


@pytest.mark.parametrize(
    ("pixel", "side_m"), [(0.16, 2500), (0.25, 2500), (0.4, 5000), (0.5, 5000), (1.0, 5000)]
)
def test_each_pixel_size_has_its_tile_size(pixel, side_m):
    assert status_of(pixel=pixel, side_m=side_m) == "pass"
    assert status_of(pixel=pixel, side_m=7500 - side_m) == "fail"


@pytest.mark.parametrize("pixel", [0.16, 0.5, 1.0])
@pytest.mark.parametrize("more_px", [-1, 1])
def test_one_pixel_too_many_or_too_few_fails(pixel, more_px):
    side_m = 2500 if pixel < 0.4 else 5000
    size = round(side_m / pixel)
    assert status_of(pixel=pixel, side_m=side_m, width=size + more_px) == "fail"
    assert status_of(pixel=pixel, side_m=side_m + more_px * pixel, width=size) == "fail"


@pytest.mark.parametrize(
    ("off_m", "status"), [(0.0249, "pass"), (0.0251, "fail"), (-0.0251, "fail"), (2500, "fail")]
)
def test_the_corner_is_on_the_index_grid_within_a_twentieth_of_a_pixel(off_m, status):
    assert status_of(corner=(615_000 + off_m, 6_725_000)) == status
    assert status_of(corner=(615_000, 6_725_000 + off_m)) == status


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"driver": "JPEG", "compression": "jpeg"}, "pass"),
        ({"driver": "PNG"}, "fail"),
        ({"compression": "deflate"}, "fail"),
        ({"compression": "none"}, "fail"),
        ({"pixel_is_point": True}, "fail"),
        ({"bands": bands("rgbi")}, "fail"),
        ({"bands": bands("rgbi"), "pixel": 0.25, "side_m": 2500}, "fail"),
        ({"bands": bands("rgbi"), "pixel": 0.16, "side_m": 2500}, "pass"),
        ({"bands": bands("rgbi"), "pixel": 0.4}, "pass"),
        ({"bands": bands("rgbi"), "pixel": 0.4, "driver": "JPEG"}, "fail"),
        ({"bands": bands("cir")}, "pass"),
        ({"own_transform": None}, "not_run"),
    ],
)
def test_only_the_listed_variants_pass(changes, status):
    assert status_of(**changes) == status


def test_a_cut_out_may_have_any_size_if_ordered_or_named_so():
    assert status_of(side_m=64) == "fail"
    assert status_of(side_m=64, name="tile.tif") == "fail"
    assert status_of({"cut_outs": True}, side_m=64) == "pass"
    assert status_of(side_m=64, name="6725000_615000_6725064_615064_2025.tif") == "pass"


def test_an_unlisted_pixel_size_is_left_to_its_own_rule():
    assert status_of(pixel=2, side_m=64) == "pass"


@pytest.mark.parametrize(
    ("changes", "status"),
    [({"pixel_is_point": True}, "pass"), ({"side_m": 5000}, "fail"), ({"driver": "JPEG"}, "fail")],
)
def test_a_terrain_tile_is_a_geotiff_of_2_5_km(changes, status):
    assert status_of({"terrain_tile_m": 2500}, **{"pixel": 1, "side_m": 2500} | changes) == status


@pytest.mark.parametrize(
    ("changes", "stricter"),
    [
        ({}, {"tile_sides_m": [[0.5, 2500]]}),
        ({"bands": bands("rgbi"), "pixel": 0.4}, {"four_bands_m": [0.16]}),
        (
            {"own_transform": Affine(0.5, 0, 615_000, 2e-5, -0.5, 6_730_000)},
            {"side_tolerance_px": 0.3},
        ),
        ({"corner": (615_000.02, 6_725_000)}, {"corner_tolerance_px": 0.03}),
    ],
)
def test_a_contract_can_be_stricter(changes, stricter):
    assert (status_of(**changes), status_of(stricter, **changes)) == ("pass", "fail")
