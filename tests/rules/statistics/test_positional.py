import numpy as np
import pytest
from scipy import stats

from rules.statistics import positional


def test_hmk_tolerances(oracle):
    rows = oracle("hmk_tolerances.csv")
    found = [[round(v, 2) for v in positional.hmk_tolerances(int(row["n"]), 1)] for row in rows]
    assert (
        found == [[float(r["mean_limit_sigma"]), float(r["rms_limit_sigma"])] for r in rows] != []
    )


def test_the_shift_test_agrees_with_scipy():
    residuals = np.random.default_rng(3).normal((0.5, 0), 1, (15, 2))
    expected = 2 * stats.ttest_1samp(residuals, 0).pvalue.min()
    assert positional.shift_p_value(residuals) == pytest.approx(expected)


def test_two_points_cannot_show_a_shift():
    assert positional.shift_p_value(np.ones((2, 2))) is None
    assert positional.shift_p_value(np.ones((3, 2))) == pytest.approx(0)
    assert positional.shift_p_value(np.zeros((3, 2))) == 1
