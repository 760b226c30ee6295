import pytest

from rules.evidence.points import CheckPoints
from tests.evidence import check_points, ground, lot_of, ring, surveyed
from tests.judging import at_least, finding_of, graded

RULE = "accuracy.points"


def diagonal(n=20, span_px=90):
    return [(5 + span_px * index / (n - 1),) * 2 for index in range(n)]


def judged(positions, more=(), **known):
    listed = check_points([(0, 0)] * len(positions), positions) + more
    return finding_of(RULE, lot_of(known_points=CheckPoints(listed), **known), "orto2")


@at_least(20, step=1, beyond="not_run")
def test_twenty_points_are_needed(value, status):
    assert graded(judged(diagonal(value))) == (status, value)


@at_least(33, beyond="review")
def test_points_in_a_corner_go_to_a_person(value, status):
    assert graded(judged(diagonal(span_px=value))) == (status, 20)


def test_the_span_is_measured_against_the_ordered_ground():
    assert judged(diagonal(span_px=20), area=ground(0, 0, 50, 50)).status == "pass"


def test_a_repeated_position_counts_once_and_goes_to_a_person():
    assert graded(judged([*diagonal(19), (5, 5)])) == ("not_run", 19)
    assert graded(judged([*diagonal(20), (5, 5)])) == ("review", 20)
    assert graded(judged(diagonal(20) * 2)) == ("review", 20)


@pytest.mark.parametrize(("reason", "status"), [("moved", "pass"), ("", "review")])
def test_leaving_a_point_out_needs_a_reason(reason, status):
    assert graded(judged(diagonal(), check_points([(9, 9)], left_out=reason))) == (status, 20)


def test_a_spread_that_cannot_be_measured_is_not_held_against_the_points():
    assert graded(finding_of(RULE, surveyed(ring(1)), "orto2")) == ("pass", 20)
    assert graded(judged(diagonal(span_px=1), known_coverage=None)) == ("pass", 20)
