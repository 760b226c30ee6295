import pytest
from affine import Affine

from tests.evidence import DEGREES, NORTH, WEST, lot_of, tile
from tests.judging import finding_of, findings_of, graded

RULE = "format.pixel-size"


def sized(across, down=None, name="a.tif", **changes):
    return tile(name, own_transform=Affine(across, 0, WEST, 0, -(down or across), NORTH), **changes)


@pytest.mark.parametrize(("spec", "largest"), [("orto3", 0.1), ("orto2", 0.2), ("orto1", 0.4)])
@pytest.mark.parametrize(
    ("factor", "status"), [(0.5, "pass"), (1, "pass"), (1.000099, "pass"), (1.000101, "fail")]
)
def test_a_class_has_a_largest_pixel_but_for_rounding(spec, largest, factor, status):
    size = largest * factor
    assert graded(finding_of(RULE, lot_of(sized(size)), spec)) == (status, size)


@pytest.mark.parametrize(
    ("size", "status"),
    [
        (0.1, "pass"),
        (0.5, "pass"),
        (0.2000198, "pass"),
        (0.1999802, "pass"),
        (0.2000202, "fail"),
        (0.1999798, "fail"),
        (0.05, "fail"),
    ],
)
def test_norway_has_three_sizes(size, status):
    assert graded(finding_of(RULE, lot_of(sized(size)), "norway")) == (status, size)


def test_without_tolerance_the_limit_itself_passes():
    limits = {"max_m": 0.5, "allowed_m": [0.5], "tolerance_percent": 0, "uniform_percent": 0}
    assert finding_of(RULE, lot_of(), **limits).status == "pass"


@pytest.mark.parametrize(("short", "status"), [(0.49501, "pass"), (0.49499, "fail")])
def test_pixels_are_square_within_1_percent_and_the_long_side_is_the_value(short, status):
    assert graded(finding_of(RULE, lot_of(sized(0.5, short)))) == (status, 0.5)
    assert graded(finding_of(RULE, lot_of(sized(short, 0.5)))) == (status, 0.5)


@pytest.mark.parametrize(
    ("size", "status"), [(0.50499, "pass"), (0.50501, "fail"), (0.49501, "pass"), (0.49499, "fail")]
)
def test_a_tile_is_within_1_percent_of_most(size, status):
    found = findings_of(RULE, lot_of(sized(size), tile("b.tif"), tile("c.tif")))
    assert [own.status for own in found] == [status, "pass", "pass"]


def test_feet_are_turned_into_metres():
    lot = lot_of(sized(1, metres_per_unit=(0.3048, 0.3048)))
    assert graded(finding_of(RULE, lot, max_m=0.3)) == ("fail", 0.3048)


def test_pixels_in_degrees_need_not_be_square():
    lot = lot_of(sized(1e-6, crs=DEGREES, metres_per_unit=(62_000, 111_000)))
    assert graded(finding_of(RULE, lot)) == ("pass", 0.111)


def test_a_tile_without_georeferencing_has_no_pixel_size():
    assert finding_of(RULE, lot_of(tile(own_transform=None))).status == "not_run"
