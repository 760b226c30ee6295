import pytest

from rules.evidence.header import WorldFile
from tests.evidence import PIXEL, lot_of, placed, tile
from tests.judging import at_most, finding_of, graded

RULE = "format.world-file"


def judged(transform, spec="basic", **changes):
    world = WorldFile("a.tfw", transform, None if transform else "It has five lines.")
    return finding_of(RULE, lot_of(tile(world_file=world, **changes)), spec)


@at_most(0.05)
@pytest.mark.parametrize(("east", "south"), [(1, 0), (-1, 0), (0, 1), (0, -1)])
def test_the_world_file_agrees_within_a_twentieth_of_a_pixel(east, south, value, status):
    assert graded(judged(placed(east * value, south * value))) == (status, value)


def test_a_corner_taken_for_a_centre_is_half_a_pixel():
    assert graded(judged(placed(0.5, 0.5))) == ("fail", 0.5)


@pytest.mark.parametrize("size", [{"width": 300}, {"height": 300}])
def test_a_wrong_pixel_size_shows_at_the_far_corner(size):
    assert graded(judged(placed(pixel=PIXEL * 1.001), **size)) == ("fail", 0.3)


@pytest.mark.parametrize(
    ("spec", "transform", "status"),
    [
        ("basic", placed(), "not_applicable"),
        ("basic", None, "fail"),
        ("lantmateriet", placed(), "fail"),
    ],
)
def test_a_missing_world_file_fails_if_it_is_required_or_needed(spec, transform, status):
    assert finding_of(RULE, lot_of(tile(own_transform=transform)), spec).status == status


def test_an_unreadable_world_file_fails():
    assert judged(None).status == "fail"
    assert judged(None, own_transform=None).status == "fail"


def test_a_world_file_alone_has_nothing_to_disagree_with():
    assert graded(judged(placed(), own_transform=None)) == ("pass", None)
