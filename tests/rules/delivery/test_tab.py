import pytest

from rules.evidence.documents import Tab
from tests.evidence import lot_of, placed, tile
from tests.judging import at_most, finding_of, graded

RULE = "delivery.tab"


def judged(tab, spec="basic", **changes):
    return finding_of(RULE, lot_of(tile("north/a.tif", tab=tab, **changes)), spec)


@at_most(0.05)
def test_the_tab_file_places_the_tile_where_the_header_does(value, status):
    assert graded(judged(Tab("a.tab", image="a.tif", transform=placed(0, value)))) == (
        status,
        value,
    )


@pytest.mark.parametrize(
    ("image", "status"),
    [
        ("C:\\tiles\\A.TIF", "pass"),
        ("../tiles/a.tif", "pass"),
        ("b.tif", "fail"),
        ("0.tif", "fail"),
        (None, "fail"),
    ],
)
def test_the_tab_file_names_its_own_image(image, status):
    assert judged(Tab("a.tab", image=image, transform=placed())).status == status


@pytest.mark.parametrize(
    ("spec", "status"), [("basic", "not_applicable"), ("lantmateriet", "fail")]
)
def test_a_missing_file_fails_only_where_it_is_required(spec, status):
    assert judged(None, spec).status == status


def test_an_unreadable_file_fails():
    assert judged(Tab("a.tab", "It has no control points.", "a.tif")).status == "fail"


def test_a_tile_without_a_place_cannot_be_compared():
    assert (
        judged(Tab("a.tab", image="a.tif", transform=placed()), own_transform=None).status
        == "not_run"
    )
