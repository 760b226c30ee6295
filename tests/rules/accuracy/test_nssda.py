import pytest

from tests.evidence import surveyed
from tests.judging import at_least, at_most, finding_of, graded

RULE = "accuracy.nssda"


@at_most(4)
def test_the_radius_is_2_4477_times_the_mean_of_the_two_axes(value, status):
    mean = value / 2.4477
    lot = surveyed([(1.2 * mean, 0.8 * mean), (-1.2 * mean, -0.8 * mean)])
    assert graded(finding_of(RULE, lot, max_m=4)) == (status, value)


@at_least(0.6, beyond="review")
@pytest.mark.parametrize("order", [1, -1])
def test_axes_more_uneven_than_0_6_go_to_a_person(value, status, order):
    assert finding_of(RULE, surveyed([(2, 2 * value)[::order]]), max_m=9).status == status
