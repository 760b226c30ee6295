import pytest

from rules.evidence.points import CheckPoints
from tests.evidence import check_points, spot


def test_a_points_own_sigma_wins_and_the_survey_has_their_rms():
    listed = check_points([(0, 0)], sigma_m=0.7) + check_points([(0, 0)])
    assert CheckPoints(listed, survey_sigma_m=0.1).ground_sigma_m == pytest.approx(0.5)
    assert CheckPoints(listed).ground_sigma_m is None


def test_positions_are_known_only_if_every_point_that_counts_has_one():
    located = check_points([(0, 0)], at=[(2, 4)])
    assert CheckPoints(located + check_points([(0, 0)], left_out="")).positions.tolist() == [
        list(spot(2, 4))
    ]
    assert CheckPoints(located + check_points([(0, 0)], easting=5.0)).positions is None
