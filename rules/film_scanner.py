"""The tests of a film scanner (FGI 4.2.1), from measurements on a grid and a step tablet."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rules.errors import InputError
from rules.findings import Outcome, Range, Status

Array = NDArray[np.float64]

_RMS_UM, _RESIDUAL_UM, _WITHIN_PERCENT, _DENSITY_RANGE = 5, 15, 95, 1.5
_SIGNIFICANCE, _LEAST_PATTERN_UM = 0.01, 1.0
_PATTERN_POINTS, _FEWEST_STEPS = 16, 5


def grid_outcomes(calibrated_mm: Array, measured: Array) -> Iterator[Outcome]:
    """Residuals after an affine fit. The RMS is that of the point error, in both axes."""
    from scipy.special import fdtrc

    x, y = ((measured - measured.mean(axis=0)) / max(float(np.ptp(measured)), 1e-9)).T

    def residuals_um(degree: int) -> tuple[Array, int]:
        terms = np.column_stack(
            [x**i * y**j for i in range(degree + 1) for j in range(degree + 1 - i)]
        )
        fit, _, rank, _ = np.linalg.lstsq(terms, calibrated_mm)
        return 1000 * (calibrated_mm - terms @ fit), int(rank)

    residuals, rank = residuals_um(1)
    spread = np.linalg.matrix_rank(calibrated_mm - calibrated_mm.mean(axis=0), tol=1)
    if rank < 3 or spread < 2 or len(np.unique(calibrated_mm, axis=0)) < 5:
        raise InputError("The grid needs five points or more, and not on one line.")
    sizes = np.hypot(*residuals.T)
    yield Range(high=_RMS_UM, unit="µm").judge(
        float(np.sqrt(np.mean(sizes**2))), "The RMS", subject="RMS"
    )
    within = 100 * float(np.mean(np.abs(residuals).max(axis=1) <= _RESIDUAL_UM))
    what = f"The share within {_RESIDUAL_UM} µm"
    yield Range(low=_WITHIN_PERCENT, unit="%").judge(within, what, subject="residuals")
    if len(np.unique(measured, axis=0)) < _PATTERN_POINTS:
        yield Outcome(
            Status.NOT_RUN, f"A pattern takes {_PATTERN_POINTS} points to see.", subject="pattern"
        )
        return
    # A pattern is what a cubic surface explains beyond chance (an F-test).
    left, terms = residuals_um(3)
    explained, extra, free = (
        float((residuals**2).sum() - (left**2).sum()),
        terms - 3,
        len(x) - terms,
    )
    chance = fdtrc(2 * extra, 2 * free, explained / extra / max((left**2).sum() / free, 1e-12))
    size = (max(explained, 0) / len(x)) ** 0.5
    systematic = chance < _SIGNIFICANCE and size > _LEAST_PATTERN_UM
    message = f"A smooth pattern of {size:.1f} µm is {'' if systematic else 'not '}significant."
    yield Outcome(Status.FAIL if systematic else Status.PASS, message, size, "none", "pattern")


def tablet_outcomes(steps: Array, noise_tolerance: float | None) -> Iterator[Outcome]:
    """Rows of density, mean grey value and its standard deviation.

    The range is the longest run of steps that each differ from the next by more than the noise.
    """
    density, grey, noise = steps[np.argsort(steps[:, 0])].T
    if len(np.unique(density)) < _FEWEST_STEPS or noise.min() < 0:
        raise InputError(f"The tablet needs {_FEWEST_STEPS} steps or more, and no negative noise.")
    falling = np.sign(grey[-1] - grey[0]) * np.diff(grey) > np.maximum(noise[:-1], noise[1:])
    runs, start = [], 0
    for end in range(len(density)):
        start = start if end and falling[end - 1] else end
        runs.append((density[end] - density[start], start, end))
    span, first, last = max(runs)
    yield Range(low=_DENSITY_RANGE, unit="D").judge(span, "The density range", subject="range")
    if noise_tolerance is None:
        yield Outcome(Status.NOT_RUN, "Give the tolerance with --noise-tolerance.", subject="noise")
    else:
        outcome = Range(high=noise_tolerance).judge(
            noise[first : last + 1].max(), "The most noise in that range"
        )
        yield replace(outcome, subject="noise")
