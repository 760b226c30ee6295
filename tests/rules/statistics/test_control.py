import pytest

from rules.statistics.control import control_chart, p_chart

STEADY = [9, 11] * 10  # centre 10, moving range 2, so sigma is 1.773


@pytest.mark.parametrize(
    ("more", "pattern"),
    [
        ([15.3], None),
        ([15.4], "beyond"),
        ([13.6, 10, 13.6], "two of three"),
        ([10.5] * 6, None),
        ([10.5] * 7, "run"),
        ([8, 8.5, 9, 9.5, 10.5], None),
        ([8, 8.5, 9, 9.5, 10.5, 11], "trend"),
        ([13.4, 6.8], "jump"),
    ],
)
def test_run_rules(more, pattern):
    chart = control_chart("", "", [], STEADY + more, 0.01)
    assert (chart.centre, chart.sigma) == pytest.approx((10, 2 / 1.128))
    assert [signal.pattern for signal in chart.signals] == [pattern] * bool(pattern)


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
        ([0, 2.99], None),
        ([0, 3.01], "beyond"),
        ([0, 2.01, 2.01], "two of three"),
        ([0, 2.01, 0, 2.01], "two of three"),
        ([0, 1.99, 2.01], None),
        ([0, 2.01, 1.99], None),
        ([0, 2.01, 0, 0, 2.01], None),
        ([0, -1.8, 1.88], None),
        ([0, -1.8, 1.89], "jump"),
        ([0, -0.1] + [0.1] * 7, None),
        ([0, -0.1] + [0.1] * 8, "run"),
        ([0, 1, 0.1, 0.2, 0.3, 0.4, 0.5], None),
        ([0, 1, -0.1, 0.1, 0.2, 0.3, 0.4, 0.5], "trend"),
        ([0, -1, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1], "trend"),
    ],
)
def test_each_pattern_starts_at_its_limit_on_either_side(sigmas, pattern, sign):
    assert last_pattern([10 + sign * z * 2 / 1.128 for z in sigmas]) == pattern


@pytest.mark.parametrize(
    ("more", "pattern"),
    [
        ([15.9], None),
        ([16.1], "beyond"),
        ([10.49] * 8, None),
        ([10.51] * 8, "run"),
        ([10.4, 10.8, 11.2, 11.6, 11.99], None),
        ([10.4, 10.8, 11.2, 11.6, 12.01], "trend"),
    ],
)
def test_a_figure_that_was_constant_does_not_signal_on_a_trifle(more, pattern):
    assert last_pattern(more, least_sigma=2, baseline=[10] * 20) == pattern


def test_the_moving_ranges_limit_is_3_267_times_its_mean():
    assert control_chart("", "", [], STEADY, 0.01).range_limit == pytest.approx(3.267 * 2)
