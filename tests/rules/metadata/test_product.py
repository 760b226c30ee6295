from datetime import datetime

import pytest

from rules.evidence.flight import Figure
from rules.evidence.points import CheckPoints
from rules.evidence.product import Metadata, Product, Shipment
from tests.evidence import (
    DELIVERY,
    PRODUCT,
    bands,
    block,
    check_points,
    frame,
    ground,
    lot_of,
    ring,
    tile,
)
from tests.judging import at_most, finding_of

RULE = "metadata.product"


def status_of(product=None, delivery=None, tiles=(), problems=(), limits=None, **known):
    own = Product(**PRODUCT | (product or {}))
    shipment = Shipment(**DELIVERY | (delivery or {}))
    metadata = Metadata("metadata.toml", own, shipment, problems)
    return finding_of(RULE, lot_of(*tiles, metadata=metadata, **known), **limits or {}).status


def test_the_mandatory_fields_are_enough():
    assert status_of() == "pass"


def test_each_mandatory_field_is_needed():
    assert [key for key in PRODUCT if status_of({key: None}) != "fail"] == []
    assert [key for key in DELIVERY if status_of(delivery={key: None}) != "fail"] == []


def test_an_unusable_value_fails():
    assert status_of(problems=("side_lap is no number.",)) == "fail"


def test_without_metadata_the_rule_does_not_run():
    assert finding_of(RULE, lot_of()).status == "not_run"


@pytest.mark.parametrize(
    ("product", "delivery", "status"),
    [
        ({"bands": "pan"}, {}, "fail"),
        ({}, {"bands": "rgbi"}, "fail"),
        ({"bands": "cir"}, {"bands": "cir"}, "pass"),
        ({}, {"bands": "cir"}, "fail"),
        ({"bits": 16}, {}, "fail"),
        ({}, {"format": "JPEG"}, "fail"),
        ({}, {"crs": "EPSG:3006"}, "fail"),
        ({}, {"product_title": "Autumn"}, "fail"),
        ({"pixel_size_m": 0.50249}, {}, "pass"),
        ({"pixel_size_m": 0.50251}, {}, "fail"),
        ({"pixel_size_m": 0.49749}, {}, "fail"),
    ],
)
def test_the_metadata_agrees_with_the_tiles(product, delivery, status):
    assert status_of(product, delivery) == status


@pytest.mark.parametrize("layout", ["pan", "rgbi"])
def test_only_three_bands_may_be_called_colour_infrared(layout):
    tiles = [tile(bands=bands(layout))]
    assert status_of({"bands": layout}, {"bands": layout}, tiles) == "pass"
    assert status_of({"bands": "cir"}, {"bands": "cir"}, tiles) == "fail"


@pytest.mark.parametrize(("bits", "status"), [(16, "pass"), (12, "pass"), (14, "fail")])
def test_the_depth_is_the_stored_or_the_real_one(bits, status):
    tiles = [tile(bands=bands(dtype="uint16"))]
    assert status_of({"bits": bits}, tiles=tiles, known_block=block(bits=12)) == status


@pytest.mark.parametrize(("driver", "format"), [("JP2OpenJPEG", "JPEG 2000"), ("PNG", "PNG")])
def test_formats_have_their_usual_names(driver, format):
    assert status_of(delivery={"format": format}, tiles=[tile(driver=driver)]) == "pass"
    assert status_of(tiles=[tile(driver=driver)]) == "fail"


@pytest.mark.parametrize(("off_px", "status"), [(1.99, "pass"), (2.01, "fail")])
def test_both_extents_hold_the_imagery_to_the_metre(off_px, status):
    short = {"extent": ground(left=off_px).bounds}
    assert status_of(short) == status
    assert status_of(delivery=short) == status


@pytest.mark.parametrize(("off_px", "status"), [(1.99, "pass"), (2.01, "fail")])
def test_only_the_products_extent_may_be_larger_than_the_delivery(off_px, status):
    wide = {"extent": ground(left=-off_px).bounds}
    assert status_of(wide) == "pass"
    assert status_of(delivery=wide) == status


def test_an_extent_need_not_hold_the_collar():
    assert status_of({"extent": ground(left=30).bounds}, collars=ground(right=30)) == "pass"


@pytest.mark.parametrize(
    ("days", "status"),
    [((20, 22), "pass"), ((21,), "pass"), ((19, 21), "fail"), ((21, 23), "fail")],
)
def test_the_period_holds_every_frame(days, status):
    assert (
        status_of(exposures=tuple(frame(time=datetime(2025, 4, day, 10)) for day in days)) == status
    )


@pytest.mark.parametrize(
    ("gsd", "status"), [(0.549, "pass"), (0.551, "fail"), (0.451, "pass"), (0.449, "fail")]
)
def test_the_gsd_is_within_a_tenth_of_the_frames_mean(gsd, status):
    frames = tuple(frame(gsd_m=Figure(size)) for size in (0.2, 0.6, 0.7))
    assert status_of({"gsd_m": gsd}, exposures=frames) == status


@at_most(0.625)
def test_the_accuracy_is_no_better_than_the_check_points_show(value, status):
    residuals = [(0.375 * value / 0.625, 0.5 * value / 0.625)]
    assert status_of(known_points=CheckPoints(check_points(residuals))) == status


@pytest.mark.parametrize(
    ("product", "stricter"),
    [
        ({"pixel_size_m": 0.501}, {"pixel_tolerance_percent": 0.1}),
        ({"gsd_m": 0.41}, {"gsd_tolerance_percent": 2}),
    ],
)
def test_a_contract_can_be_stricter(product, stricter):
    frames = (frame(gsd_m=Figure(0.4)),)
    assert status_of(product, exposures=frames) == "pass"
    assert status_of(product, exposures=frames, limits=stricter) == "fail"


@pytest.mark.parametrize(("off_px", "status"), [(0.99, "pass"), (1.01, "fail")])
def test_at_a_corner_the_two_sides_share_that_metre(off_px, status):
    assert status_of({"extent": ground(left=off_px, top=off_px).bounds}) == status


@pytest.mark.parametrize(("forest_m", "status"), [(1.2, "pass"), (1.3, "fail")])
def test_forest_points_may_be_twice_the_declared_accuracy(forest_m, status):
    points = check_points(ring(0.5)) + check_points(ring(forest_m), category="forest")
    metadata = Metadata("metadata.toml", Product(**PRODUCT), Shipment(**DELIVERY))
    lot = lot_of(metadata=metadata, known_points=CheckPoints(points))
    assert finding_of(RULE, lot, "orto2").status == status
