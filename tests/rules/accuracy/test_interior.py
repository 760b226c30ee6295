import math

import pytest

from rules.evidence.points import CheckPoints
from tests.evidence import (
    check_points,
    lot_of,
    ring,
)
from tests.judging import (
    at_most,
    finding_of,
    graded,
)

RULE = "accuracy.interior"


def orthophoto(name, sdev, n, shift=(0, 0)):
    return check_points(ring(sdev * math.sqrt(1 - 1 / n), n, shift), tile=name)


def judged(points):
    return finding_of(RULE, lot_of(known_points=CheckPoints(points)), target_m=0.6)


@at_most(0.6)
def test_each_orthophotos_own_shift_is_removed(value, status):
    points = orthophoto("a", value, 11, (5, 0)) + orthophoto("b", value, 12, (0, -7))
    assert graded(judged(points)) == (status, value)


def test_the_counts_are_the_weights_and_ten_points_do_not_count():
    points = orthophoto("a", 0.1, 11) + orthophoto("b", 0.9, 33) + orthophoto("c", 0.01, 10)
    assert graded(judged(points)) == ("fail", 0.7)


@pytest.mark.parametrize("n", [2, 10])
def test_no_orthophoto_with_over_ten_points_gives_no_answer(n):
    assert graded(judged(orthophoto("a", 0.1, n))) == ("not_run", None)
