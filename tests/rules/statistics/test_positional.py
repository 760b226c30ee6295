import math

import numpy as np
import pytest
from scipy import stats

from rules.statistics import positional
from tests.evidence import (
    ring,
)


def test_hmk_tolerances(oracle):
    rows = oracle("hmk_tolerances.csv")
    found = [[round(v, 2) for v in positional.hmk_tolerances(int(row["n"]), 1)] for row in rows]
    assert (
        found == [[float(r["mean_limit_sigma"]), float(r["rms_limit_sigma"])] for r in rows] != []
    )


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


def test_the_interval_of_20_degrees_of_freedom():
    """The chi-square table has 34.170 and 9.591."""
    expected = 2 * math.sqrt(20 / 34.170), 2 * math.sqrt(20 / 9.591)
    assert positional.rmse_interval(2, 20) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("residuals", "degrees"), [(ring(3, 10), 20), ([(3, 4), (-6, -8)] * 5, 10), ([(0, 0)] * 10, 20)]
)
def test_round_errors_have_twice_the_degrees_of_freedom_of_errors_along_a_line(residuals, degrees):
    assert positional.planar_degrees(np.array(residuals, float)) == pytest.approx(degrees)


def test_two_points_cannot_show_a_shift():
    assert positional.shift_p_value(np.ones((2, 2))) is None
    assert positional.shift_p_value(np.ones((3, 2))) == pytest.approx(0)
    assert positional.shift_p_value(np.zeros((3, 2))) == 1
