import math

import pytest

from rules.evidence.points import CheckPoints
from tests.evidence import (
    check_points,
    ground,
    lot_of,
    ring,
    surveyed,
)
from tests.judging import (
    at_least,
    finding_of,
    graded,
)

RULE = "accuracy.distribution"
CORNERS = {"ne": (55, 5), "se": (55, 55), "sw": (5, 55), "nw": (5, 5)}


def spread(spacing_px=16, per_row=3, **counts):
    """A square grid in each quadrant of the tile."""
    return [
        (left + spacing_px * (index % per_row), top + spacing_px * (index // per_row))
        for quadrant, (left, top) in CORNERS.items()
        for index in range(counts.get(quadrant, 0))
    ]


def judged(positions, limits=None, **known):
    points = CheckPoints(check_points([(0, 0)] * len(positions), positions))
    return finding_of(RULE, lot_of(known_points=points, **known), **limits or {})


@pytest.mark.parametrize("quadrant", CORNERS)
@pytest.mark.parametrize(("count", "status"), [(5, "pass"), (4, "pass"), (3, "fail")])
def test_each_quadrant_needs_a_fifth_of_the_points(quadrant, count, status):
    others = [name for name in CORNERS if name != quadrant]
    counts = dict(zip(others, (5, 5, 10 - count), strict=True)) | {quadrant: count}
    assert graded(judged(spread(**counts))) == (status, 5 * count)


@pytest.mark.parametrize("count", [3, 5])
@at_least(10)
def test_up_to_20_points_are_a_tenth_of_the_diagonal_apart(count, value, status):
    positions = spread(math.sqrt(2) * value, **dict.fromkeys(CORNERS, count))
    assert graded(judged(positions)) == (status, 25)


@at_least(5)
def test_80_points_may_be_half_as_far_apart(value, status):
    positions = spread(math.sqrt(2) * value, per_row=5, **dict.fromkeys(CORNERS, 20))
    assert graded(judged(positions)) == (status, 25)


@pytest.mark.parametrize("quadrant", CORNERS)
@pytest.mark.parametrize(("count", "status"), [(2, "pass"), (1, "fail")])
def test_a_quadrant_with_an_eighth_of_the_ground_needs_half_as_many(quadrant, count, status):
    """Of its 50 rows, 150/7 are ordered. That is an eighth of all the ordered ground."""
    left, top = (edge - 5 for edge in CORNERS[quadrant])
    area = ground() - ground(left, top + 10, left + 50, top + 60 - 150 / 7)
    others = [name for name in CORNERS if name != quadrant]
    counts = dict(zip(others, (6, 6, 8 - count), strict=True)) | {quadrant: count}
    assert graded(judged(spread(**counts), area=area)) == (status, 5 * count)


def test_without_tiles_the_points_own_box_is_the_ground():
    positions = [(500, 500), (500, 600), (600, 500), (600, 600)]
    assert graded(judged(positions, known_coverage=None)) == ("pass", 25)
    assert graded(judged(positions)) == ("fail", 0)


def test_points_on_one_line_fail():
    assert graded(judged([(5, 5), (50, 5), (95, 5)], known_coverage=None)) == ("fail", 0)


def test_a_single_position_has_no_spacing():
    assert (
        judged([(5, 5)], {"min_quadrant_percent": 0, "min_spacing_percent": 0.1}).status == "fail"
    )


def test_residuals_alone_cannot_show_a_spread():
    assert graded(finding_of(RULE, surveyed(ring(1)))) == ("not_run", None)


def test_a_contract_can_keep_the_full_spacing_for_more_points():
    positions = spread(10, per_row=5, **dict.fromkeys(CORNERS, 20))
    assert judged(positions).status == "pass"
    assert judged(positions, {"spacing_points": 80}).status == "fail"
