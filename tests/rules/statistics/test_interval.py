import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from rules.statistics.interval import rmse_interval
from tests.error_models import MODELS, coverage


@pytest.mark.parametrize("name", MODELS)
def test_the_interval_holds_the_true_rmse_at_least_92_times_in_100(name):
    percent, _ = coverage(MODELS[name], 30, 250, np.random.default_rng(0))
    assert percent >= 92


@pytest.mark.parametrize(
    ("name", "widest"), [("A shift of 10 times the scatter", 1.1), ("Normal", 1.7)]
)
def test_the_interval_is_no_wider_than_it_must_be(name, widest):
    """For 30 round, normal errors the exact interval's ends are as 1 to 1.43."""
    _, width = coverage(MODELS[name], 30, 50, np.random.default_rng(0))
    assert width < widest


@given(arrays(float, st.tuples(st.integers(1, 30), st.just(2)), elements=st.integers(-99, 99)))
def test_the_interval_holds_the_rmse_and_scales_with_it(errors):
    groups = [np.arange(len(errors)) % 3]
    low, high = rmse_interval(errors, groups)
    assert low <= np.sqrt((errors**2).sum(axis=1).mean()) <= high
    assert rmse_interval(4 * errors, groups) == pytest.approx((4 * low, 4 * high))
