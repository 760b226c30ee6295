import pytest

from tests.evidence import height_errors, lot_of
from tests.judging import at_most, finding_of, graded

RULE = "accuracy.terrain"


def judged(errors=(), declared=None):
    return finding_of(RULE, lot_of(height_errors=errors, declared_dtm_error_m=declared), "orto2")


@at_most(0.6)
def test_ten_heights_on_the_ground_decide_whatever_is_declared(value, status):
    found = judged(height_errors([value, -value] * 5), declared=0.1)
    assert (graded(found), found.declared) == ((status, value), False)


def test_a_common_height_error_counts():
    assert graded(judged(height_errors([-0.7] * 12))) == ("fail", 0.7)


@pytest.mark.parametrize("category", ["below", "above"])
def test_points_off_the_ground_are_not_judged(category):
    assert graded(judged(height_errors([0.1] * 10, category))) == ("not_run", None)
    assert graded(judged(height_errors([0.1] * 10) + height_errors([5], category))) == ("pass", 0.1)


def test_nine_good_heights_are_too_few_to_pass():
    assert graded(judged(height_errors([0.1] * 9))) == ("not_run", None)


def test_nine_bad_heights_go_to_a_person_whatever_is_declared():
    assert graded(judged(height_errors([0.61] * 9), declared=0.1)) == ("review", 0.61)


@at_most(0.6)
def test_without_enough_heights_the_declared_accuracy_is_judged(value, status):
    found = judged(height_errors([0.1]), declared=value)
    assert (graded(found), found.declared) == ((status, value), True)
