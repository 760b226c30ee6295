import pytest

from rules.evidence.pixels import Collar, Voids
from tests.evidence import bands, ground, lot_of, patch, pixels, tile
from tests.judging import boxes, finding_of, graded

RULE = "nodata.declared"


def collar(colour="black", undeclared=0, fringe=0):
    return Collar(colour, patch(0, 0, 10, 100), undeclared, fringe)


def judged(*collars, limits=None, **changes):
    own = tile(known_pixels=pixels(voids=Voids(collars=collars)), **changes)
    return finding_of(RULE, lot_of(own), **limits or {})


def test_a_tile_full_of_image_need_declare_nothing():
    assert graded(judged()) == ("pass", 0)


@pytest.mark.parametrize("own", [collar(undeclared=1), collar("white", 1), collar(fringe=1)])
def test_one_undeclared_pixel_of_collar_or_fringe_fails(own):
    found = judged(own, nodata=0)
    assert graded(found) == ("fail", 0.01)
    assert boxes(found) == [ground(0, 0, 10, 100).bounds]


def test_the_value_is_the_share_of_all_collars_with_their_fringes():
    assert graded(judged(collar("black", 600, 100), collar("white", 250, 50), height=200)) == (
        "fail",
        5,
    )


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({}, "fail"),
        ({"nodata": 0}, "pass"),
        ({"has_mask": True}, "pass"),
        ({"bands": bands(alpha=4)}, "pass"),
    ],
)
def test_a_contract_can_require_some_declaration(changes, status):
    assert judged(limits={"required": True}, **changes).status == status


@pytest.mark.parametrize(
    ("wanted", "nodata", "status"),
    [(0, 0.0, "pass"), (0, 255.0, "fail"), (255, 0.0, "fail"), (0, None, "fail")],
)
def test_a_contract_can_require_one_value(wanted, nodata, status):
    assert judged(limits={"value": wanted}, nodata=nodata, has_mask=True).status == status


@pytest.mark.parametrize(
    ("driver", "colours", "limits", "status"),
    [
        ("JPEG", ["black"], {"jpeg_exempt": True, "value": 0}, "not_applicable"),
        ("JPEG", ["black", "white"], {"jpeg_exempt": True}, "fail"),
        ("GTiff", ["black"], {"jpeg_exempt": True}, "fail"),
        ("PNG", ["black"], {"jpeg_exempt": True}, "fail"),
        ("JPEG", ["black"], {}, "fail"),
    ],
)
def test_only_a_black_collar_in_a_jpeg_file_can_be_excused(driver, colours, limits, status):
    collars = (collar(colour, 1000) for colour in colours)
    assert judged(*collars, limits=limits, driver=driver).status == status
