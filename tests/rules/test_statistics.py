import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from rules.evidence.histogram import Histogram
from rules.evidence.points import CheckPoint, CheckPoints
from rules.statistics import positional
from rules.statistics.accuracy import accuracy_of
from rules.wording import number
from tests.builders import ring_residuals

residual_sets = arrays(
    float, st.tuples(st.integers(2, 30), st.just(2)), elements=st.floats(-50, 50)
)
values = arrays(np.uint16, st.integers(1, 200))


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
    residuals = ring_residuals(radius, 20, (math.sqrt(rmse**2 - radius**2), 0))
    found = accuracy_of(table(residuals, survey_sigma_m=ground, image_sigma_m=0.6))
    assert (found.rmse_xy, found.interior_xy) == pytest.approx((rmse, sdev))
    assert round(found.check_point_error, 2) == m_cp
    assert (round(found.map_rmse_xy, 1), round(found.map_interior_xy, 1)) == (map_rmse, map_sdev)


def test_hmk_tolerances(oracle):
    rows = oracle("hmk_tolerances.csv")
    found = [[round(v, 2) for v in positional.hmk_tolerances(int(row["n"]), 1)] for row in rows]
    assert (
        found == [[float(r["mean_limit_sigma"]), float(r["rms_limit_sigma"])] for r in rows] != []
    )


def test_asprs_product_accuracy(oracle):
    rows = [list(map(float, row.values())) for row in oracle("asprs_product_accuracy.csv")]
    assert rows
    for fit, survey, product in rows:
        found = accuracy_of(table(ring_residuals(fit), survey_sigma_m=survey / math.sqrt(2)))
        assert round(found.asprs_rmse, 2) == product


def test_nssda_and_iso_19157_by_hand():
    found = accuracy_of(table([(4, 3), (-4, 3), (4, -3), (4, 3)]), threshold_m=5)
    assert found.nssda_95 == pytest.approx(2.4477 * 3.5)
    assert (found.ce90, found.ce95) == pytest.approx((1.5175 * 5, 1.7308 * 5), abs=1e-3)
    assert (found.mean_error, found.rmse_xy, found.bias) == (5, 5, 2.5)
    assert (found.over_threshold, found.over_threshold_percent) == (4, 100)


def test_interior_accuracy_weights_by_count_and_needs_over_ten_points():
    groups = {"A": (1, 11), "B": (2, 33), "C": (9, 10)}
    residuals = np.vstack([ring_residuals(s * math.sqrt(1 - 1 / n), n) for s, n in groups.values()])
    tiles = [name for name, (_, n) in groups.items() for _ in range(n)]
    assert accuracy_of(table(residuals, tiles)).interior_xy == pytest.approx(1.75)


def test_map_accuracy_is_not_guessed_when_the_points_are_worse_than_the_result():
    assert accuracy_of(table(ring_residuals(0.1), survey_sigma_m=0.2)).map_rmse_xy is None


@pytest.mark.parametrize("sigmas", [(1, 1), (1, 0.2)])
def test_the_interval_holds_the_true_rmse_95_times_in_100(sigmas):
    samples = np.random.default_rng(0).normal(0, sigmas, (2000, 20, 2))
    intervals = [
        positional.rmse_interval(positional.rmse(r)[2], positional.planar_degrees(r))
        for r in samples
    ]
    assert np.mean([a <= math.hypot(*sigmas) <= b for a, b in intervals]) == pytest.approx(
        0.95, abs=0.015
    )


def test_the_shift_test_agrees_with_scipy():
    residuals = np.random.default_rng(3).normal((0.5, 0), 1, (15, 2))
    expected = 2 * stats.ttest_1samp(residuals, 0).pvalue.min()
    assert positional.shift_p_value(residuals) == pytest.approx(expected)


@given(residual_sets.map(lambda residuals: residuals.round(6)))
def test_rmse_is_bias_and_scatter_in_quadrature(residuals):
    a = accuracy_of(table(residuals))
    assert a.rmse_xy**2 == pytest.approx(a.bias**2 + a.sdev_xy**2 * (a.n - 1) / a.n, abs=1e-8)
    assert a.rmse_xy_interval[0] <= a.rmse_xy <= a.rmse_xy_interval[1]


@given(values, values, st.floats(0.1, 100))
def test_summed_histograms_equal_numpy_on_the_joined_pixels(first, second, percent):
    both, joined = Histogram.of(first) + Histogram.of(second), np.r_[first, second]
    assert (both.start, both.max, both.total) == (joined.min(), joined.max(), joined.size)
    assert (both.mean, both.std) == pytest.approx((joined.mean(), joined.std()))
    assert both.percentile(percent) == np.percentile(joined, percent, method="inverted_cdf")
    assert np.array_equal((both - Histogram.of(second)).counts, Histogram.of(first).counts)


@given(st.floats(0.001, 1e7), st.floats(1e-9, 0.1))
def test_a_message_shows_enough_digits_to_tell_a_value_from_its_limit(limit, excess):
    value = limit * (1 + excess)
    assert float(number(value, limit)) > float(number(limit, value))
