"""FGI 4.2.1: an RMS of 5 µm, 95 % within 15 µm, no pattern, and a range of 1.5 D."""

import math

import numpy as np
import pytest
from scipy import stats

from rules.errors import InputError
from rules.film_scanner import grid_outcomes, tablet_outcomes
from tests.judging import (
    at_least,
    at_most,
    by_subject,
)

CELLS = np.array(list(np.ndindex(10, 10)))
CHESS = np.where(CELLS.sum(axis=1) % 2, 1.0, -1.0)[:, None]
# At right angles to every plane, and with an RMS of 1.
BOW = ((CELLS[:, :1] - 4.5) ** 2 - 8.25) / math.sqrt(52.8)


def on_grid(errors_um, cells=CELLS):
    measured = cells @ [[1000, 6], [-4, 980]] + 100.0
    return by_subject(grid_outcomes(20 * cells + errors_um / 1000, measured))


@at_most(5)
def test_the_rms_after_an_affine_fit(value, status):
    found = on_grid(value * CHESS * [0.6, 0.8])
    assert (found["RMS"], found["residuals"], found["pattern"][0]) == (
        (status, value),
        ("pass", 100),
        "pass",
    )


@pytest.mark.parametrize("axis", [(1, 0), (0, 1)])
@pytest.mark.parametrize(("size", "expected"), [(14.99, ("pass", 100)), (15.01, ("fail", 0))])
def test_a_residual_is_within_15_um_on_each_axis(axis, size, expected):
    assert on_grid(size * CHESS * axis)["residuals"] == expected


@at_most(5, step=1)
def test_5_of_100_residuals_may_be_larger(value, status):
    errors = 20 * np.isin(np.arange(100), [3, 20, 37, 54, 71, 88][:value])[:, None] * CHESS * [1, 0]
    assert on_grid(errors)["residuals"] == (status, 100 - value)


@at_most(1.001, step=0.002, strict=True)
def test_a_pattern_counts_from_1_um(value, status):
    assert on_grid(value * BOW * [1, 0])["pattern"] == (status, value)


@pytest.mark.parametrize(("chance", "status"), [(0.0099, "fail"), (0.0101, "pass")])
def test_a_pattern_must_be_significant_at_1_percent(chance, status):
    """A cubic has 7 terms more than a plane, and leaves 90 degrees of freedom on each axis."""
    x, y = CELLS.T - 4.5
    cubic = np.column_stack([x**i * y**j for i in range(4) for j in range(4 - i)])
    noise = CHESS - cubic @ np.linalg.lstsq(cubic, CHESS)[0]
    size = math.sqrt(stats.f.isf(chance, 14, 180) * 14 / 180) * 4
    errors = size * BOW * [1, 0] + 4 * noise / noise.std() * [0, 1]
    assert on_grid(errors)["pattern"] == (status, size)


@pytest.mark.parametrize(("count", "status"), [(5, "not_run"), (15, "not_run"), (16, "pass")])
def test_a_pattern_takes_16_points_to_see(count, status):
    cells = np.array(list(np.ndindex(4, 4)))[:count]
    assert on_grid(0, cells)["pattern"][0] == status


@pytest.mark.parametrize("cells", [CELLS[:10], CELLS[[0, 1, 10, 11]], CELLS[[0, 1, 10, 11, 11]]])
def test_a_line_or_four_points_are_no_grid(cells):
    with pytest.raises(InputError):
        on_grid(0, cells)


@pytest.mark.parametrize("order", [1, -1])
def test_neither_table_of_positions_may_lie_on_a_line(order):
    tables = [20.0 * CELLS, np.arange(100.0)[:, None] * [1, 1] + [0, 50]]
    with pytest.raises(InputError):
        list(grid_outcomes(*tables[::order]))


def on_tablet(greys, noise=1.0, step=0.25, tolerance=2):
    rows = np.column_stack(
        [0.1 + step * np.arange(len(greys)), greys, np.broadcast_to(noise, len(greys))]
    )
    return by_subject(tablet_outcomes(rows[::-1], tolerance))


@at_least(1.5)
@pytest.mark.parametrize("sign", [1, -1])
def test_the_density_range_of_a_positive_or_a_negative(sign, value, status):
    assert on_tablet(128 + sign * 20 * np.arange(5), step=value / 4)["range"] == (status, value)


@pytest.mark.parametrize(
    ("greys", "noise", "span"),
    [
        ([250, 250, 200, 150, 100, 50, 50], 1, 1),
        ([250, 200, 200, 150, 100, 50, 60], 1, 0.75),
        ([250, 200, 150, 100, 50, 20, 18], 2, 1.25),
        ([250, 200, 150, 100, 50, 20, 18], [1, 1, 1, 1, 1, 1, 3], 1.25),
        ([250, 200, 150, 100, 50, 20, 18], [1, 1, 1, 1, 1, 3, 1], 1.25),
        ([10, 11, 60, 110, 160, 210, 9], 0, 0.25),
    ],
)
def test_the_range_is_the_longest_run_of_steps_that_differ_by_more_than_the_noise(
    greys, noise, span
):
    assert on_tablet(greys, noise)["range"] == ("fail", span)


@at_most(2)
@pytest.mark.parametrize("at", [1, 3, 5])
def test_the_noise_is_the_most_inside_that_range(at, value, status):
    noise = np.array([9.0, 1, 1, 1, 1, 1, 9])
    noise[at] = value
    assert on_tablet([250, 250, 200, 150, 100, 50, 50], noise)["noise"] == (status, value)


def test_the_noise_needs_a_tolerance():
    assert on_tablet([250, 200, 150, 100, 50], tolerance=None)["noise"] == ("not_run", None)


@pytest.mark.parametrize(("count", "noise"), [(4, 1), (5, [1, 1, -0.1, 1, 1])])
def test_an_impossible_tablet_is_refused(count, noise):
    with pytest.raises(InputError):
        on_tablet(250 - 40 * np.arange(count), noise)
