import pytest

from tests.evidence import SIDE, block, lot_of, pixels, spot, tile, tile_at, unsampled
from tests.judging import at_least, at_most, boxes, by_subject, findings_of, graded

RULE = "radiometry.tile-step"
SIDES = ("top", "bottom", "left", "right")


def edged(**steps):
    """Edges at 115, with a step, or one for each stretch, on those that are named."""
    edges = []
    for side in SIDES:
        own = steps.get(side, 0)
        stretches = own if isinstance(own, list) else [own] * 8
        edges.append(tuple(None if step is None else 115.0 + step for step in stretches))
    return pixels(tone_edges=tuple(edges))


def judged(*tiles, **known):
    return findings_of(RULE, lot_of(*tiles, **known), max_step=10)


@at_most(10)
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("column", "row", "mine", "theirs"),
    [
        (100, 0, "right", "left"),
        (-100, 0, "left", "right"),
        (0, 100, "bottom", "top"),
        (0, -100, "top", "bottom"),
    ],
)
def test_the_step_is_between_the_edges_that_face_each_other(
    column, row, mine, theirs, sign, value, status
):
    first = tile(known_pixels=edged(**{mine: sign * 4}))
    second = tile_at(column, row, known_pixels=edged(**{theirs: sign * (4 - value)}))
    subject = "lot" if status == "pass" else "a.tif / b.tif"
    assert by_subject(judged(first, second)) == {subject: (status, value)}


def test_the_step_is_the_median_along_the_edge():
    [found] = judged(
        tile(), tile_at(SIDE, known_pixels=edged(left=[0, 0, 12, 13, 90, None, None, None]))
    )
    assert graded(found) == ("fail", 12)
    assert boxes(found) == [(*spot(100, 100), *spot(100, 0))]


@at_least(4, step=1, within="fail", beyond="not_applicable")
def test_it_takes_four_stretches_with_image_on_both_sides(value, status):
    first = tile(known_pixels=edged(right=[None] + [0] * 7))
    second = tile_at(SIDE, known_pixels=edged(left=[20] * (value + 1) + [None] * (7 - value)))
    assert [found.status for found in judged(first, second)] == [status]


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"column": 102.9}, "fail"),
        ({"column": 103.1}, "not_applicable"),
        ({"column": 100, "height": 50}, "not_applicable"),
    ],
)
def test_only_a_whole_edge_within_3_px_is_shared(changes, status):
    assert [
        found.status for found in judged(tile(), tile_at(known_pixels=edged(left=20), **changes))
    ] == [status]


def test_each_large_step_has_a_finding_and_else_the_largest_is_told():
    tiles = (
        tile(),
        tile_at(100, known_pixels=edged(left=3)),
        tile_at(200, name="c.tif", known_pixels=edged(left=7)),
    )
    assert by_subject(judged(*tiles)) == {"lot": ("pass", 7)}
    below = tile_at(0, 100, "d.tif", known_pixels=edged(top=11, right=30))
    found = by_subject(judged(*tiles, below, tile_at(100, 100, "e.tif")))
    assert found == {"a.tif / d.tif": ("fail", 11), "d.tif / e.tif": ("fail", 30)}


def test_deeper_imagery_is_scaled_to_8_bits():
    [found] = judged(
        tile(), tile_at(SIDE, known_pixels=edged(left=11 * 257)), known_block=block(bits=16)
    )
    assert graded(found) == ("fail", 11)


def test_a_tile_outside_the_sample_shows_no_step():
    assert [
        found.status for found in judged(tile(), unsampled(), unsampled(-100, name="u.tif"))
    ] == ["not_applicable"]
