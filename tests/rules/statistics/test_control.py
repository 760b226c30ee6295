import numpy as np
import pytest

from rules.statistics.control import control_chart, p_chart

STEADY = [9, 11] * 10  # centre 10, moving range 2, so sigma is 1.773


def test_p_chart_limits_follow_the_sample_size():
    centre, limits = p_chart([100, 400], [10, 40])
    assert (centre, *limits) == pytest.approx((0.1, 0.19, 0.145))


def last_pattern(more, least_sigma=0.01, baseline=STEADY):
    chart = control_chart("", "", [], baseline + more, least_sigma)
    last = len(chart.values) - 1
    return next((signal.pattern for signal in chart.signals if signal.index == last), None)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("sigmas", "pattern"),
    [
        ([0, 4.49], None),
        ([0, 4.51], "beyond"),
        ([0, 3.21, 3.21], "two of three"),
        ([0, 3.21, 0, 3.21], "two of three"),
        ([0, 3.19, 3.21], None),
        ([0, 3.21, 3.19], None),
        ([0, 3.21, 0, 0, 3.21], None),
        ([0, -3.1, 3.29], None),
        ([0, -3.1, 3.31], "jump"),
        ([0] + [0.81] * 7, None),
        ([0] + [0.79] * 8, None),
        ([0] + [0.81] * 8, "run"),
        ([0, 1, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7], None),
        ([0, 1, -0.1, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7], "trend"),
        ([0, -1, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1], "trend"),
    ],
)
def test_each_pattern_starts_at_its_limit_on_either_side(sigmas, pattern, sign):
    assert last_pattern([10 + sign * z * 2 / 1.128 for z in sigmas]) == pattern


@pytest.mark.parametrize(
    ("more", "pattern"),
    [
        ([18.9], None),
        ([19.1], "beyond"),
        ([11.59] * 8, None),
        ([11.61] * 8, "run"),
        ([10.2, 10.4, 10.6, 10.8, 11, 11.2, 11.99], None),
        ([10.2, 10.4, 10.6, 10.8, 11, 11.2, 12.01], "trend"),
    ],
)
def test_a_figure_that_was_constant_does_not_signal_on_a_trifle(more, pattern):
    assert last_pattern(more, least_sigma=2, baseline=[10] * 20) == pattern


def signalling(values):
    return {signal.index for signal in control_chart("", "", [], values, 0.001).signals}


def test_under_1_per_cent_of_sound_tiles_signal_on_any_of_six_charts():
    lots = np.random.default_rng(0).normal(size=(150, 6, 100))
    tiles = sum(len(set().union(*map(signalling, charts))) for charts in lots)
    assert tiles < 0.01 * 150 * 100


def test_a_step_of_three_sigma_signals_within_eight_tiles():
    series = np.random.default_rng(0).normal(size=(200, 38)) + 3 * (np.arange(38) >= 30)
    assert np.mean([max(signalling(values), default=0) >= 30 for values in series]) > 0.85
