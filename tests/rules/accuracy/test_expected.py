import pytest

from rules.evidence.points import CheckPoints
from tests.evidence import check_points, lot_of, placed, ring, surveyed, tile
from tests.judging import at_most, finding_of, graded

RULE = "accuracy.expected"


def judged(pixel, rmse):
    points = CheckPoints(check_points(ring(rmse, 32)))
    return finding_of(RULE, lot_of(tile(own_transform=placed(pixel=pixel)), known_points=points))


@pytest.mark.parametrize(("pixel", "sigma"), [(0.16, 0.2), (0.25, 0.3), (0.4, 0.8), (0.5, 1.0)])
@at_most(1.21)
def test_the_limit_is_the_stated_error_with_hmks_allowance(pixel, sigma, value, status):
    """For 32 points, 0.96 + n^-0.4 is 1.21."""
    assert graded(judged(pixel, value * sigma)) == (status, value * sigma)


def test_no_error_is_stated_for_1_m_pixels():
    assert graded(judged(1.0, 9)) == ("not_applicable", None)


@at_most(0.121)
def test_a_contract_can_state_its_own_errors(value, status):
    found = finding_of(RULE, surveyed(ring(value, 32)), standard_errors_m=[[1, 9], [0.5, 0.1]])
    assert graded(found) == (status, value)
