import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from rules.evidence.points import CheckPoint, CheckPoints
from rules.statistics.accuracy import accuracy_of
from tests.evidence import (
    ring,
)

residual_sets = arrays(
    float, st.tuples(st.integers(2, 30), st.just(2)), elements=st.floats(-50, 50)
)


def table(residuals, tiles=None, **sigmas):
    tiles = tiles or [None] * len(residuals)
    points = (
        CheckPoint(str(i), *r, tile=t)
        for i, (r, t) in enumerate(zip(residuals, tiles, strict=True))
    )
    return CheckPoints(tuple(points), **sigmas)


@pytest.mark.parametrize(
    ("ground", "m_cp", "rmse", "map_rmse", "sdev", "map_sdev"),
    [
        (0.16, 0.88, 1.45, 1.2, 1.24, 0.9),
        (0.31, 0.96, 1.57, 1.2, 1.41, 1.0),
        (0.3, 0.95, 1.89, 1.6, 1.31, 0.9),
        (0.3, 0.95, 2.93, 2.8, 1.64, 1.3),
    ],
)
def test_fgi_tables_4_to_6(ground, m_cp, rmse, map_rmse, sdev, map_sdev):
    radius = sdev * math.sqrt(19 / 20)
    residuals = ring(radius, 20, (math.sqrt(rmse**2 - radius**2), 0))
    found = accuracy_of(table(residuals, survey_sigma_m=ground, image_sigma_m=0.6))
    assert (found.rmse_xy, found.interior_xy) == pytest.approx((rmse, sdev))
    assert round(found.check_point_error, 2) == m_cp
    assert (round(found.map_rmse_xy, 1), round(found.map_interior_xy, 1)) == (map_rmse, map_sdev)


def test_asprs_product_accuracy(oracle):
    rows = [list(map(float, row.values())) for row in oracle("asprs_product_accuracy.csv")]
    assert rows
    for fit, survey, product in rows:
        found = accuracy_of(table(ring(fit), survey_sigma_m=survey / math.sqrt(2)))
        assert round(found.asprs_rmse, 2) == product


def test_nssda_and_iso_19157_by_hand():
    found = accuracy_of(table([(4, 3), (-4, 3), (4, -3), (4, 3)]), threshold_m=5)
    assert found.nssda_95 == pytest.approx(2.4477 * 3.5)
    assert (found.ce90, found.ce95) == pytest.approx((1.5175 * 5, 1.7308 * 5), abs=1e-3)
    assert (found.mean_error, found.rmse_xy, found.bias) == (5, 5, 2.5)
    assert (found.over_threshold, found.over_threshold_percent) == (4, 100)


def test_interior_accuracy_weights_by_count_and_needs_over_ten_points():
    groups = {"A": (1, 11), "B": (2, 33), "C": (9, 10)}
    residuals = np.vstack([ring(s * math.sqrt(1 - 1 / n), n) for s, n in groups.values()])
    tiles = [name for name, (_, n) in groups.items() for _ in range(n)]
    assert accuracy_of(table(residuals, tiles)).interior_xy == pytest.approx(1.75)


def test_map_accuracy_is_not_guessed_when_the_points_are_worse_than_the_result():
    assert accuracy_of(table(ring(0.1), survey_sigma_m=0.2)).map_rmse_xy is None


@given(residual_sets.map(lambda residuals: residuals.round(6)))
def test_rmse_is_bias_and_scatter_in_quadrature(residuals):
    a = accuracy_of(table(residuals))
    assert a.rmse_xy**2 == pytest.approx(a.bias**2 + a.sdev_xy**2 * (a.n - 1) / a.n, abs=1e-8)
    assert a.rmse_xy_interval[0] <= a.rmse_xy <= a.rmse_xy_interval[1]


def test_without_a_threshold_the_outliers_do_not_inflate_their_own_limit():
    found = accuracy_of(table([*ring(1, 9), (50, 0), (0, 3.7), (0, 3.5)]))
    assert found.threshold == pytest.approx(3 / math.sqrt(math.log(2)))
    assert (found.flagged, found.max_error) == (("9", "10"), 50)


def test_the_share_of_orthophotos_with_a_significant_shift():
    residuals = [*ring(1, 5, (9, 0)), *ring(1, 5), *ring(1, 5), *ring(1, 5), *ring(1, 2, (9, 0))]
    tiles = [*"aaaaa", *"bbbbb", *"ccccc", *"ddddd", *"ee"]
    found = accuracy_of(table(residuals, tiles))
    assert [own.shift_significant for own in found.tiles] == [True, False, False, False, None]
    assert found.shifted_tiles_percent == 25


@pytest.mark.parametrize(
    ("residuals", "sigma"), [(ring(1.21, 32), 1), (ring(0, 16, (0.6, -0.8)), 2)]
)
def test_the_least_sigma_that_hmk_accepts_follows_the_rms_or_the_shift(residuals, sigma):
    assert accuracy_of(table(residuals)).hmk_sigma == pytest.approx(sigma)


def test_one_point_has_no_deviation():
    found = accuracy_of(table([(3, -4)]))
    assert (found.mean_x, found.mean_y, found.rmse_xy, found.sdev_xy) == (3, -4, 5, None)
