"""Shewhart control charts: individuals with moving range, and the p chart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

Pattern = Literal["beyond", "two of three", "run", "trend", "jump"]

FEWEST_POINTS = 10
BASELINE_POINTS = 20
_D2, _D4 = 1.128, 3.267  # for ranges of two values
_RUN, _TREND = 8, 6

PATTERNS: dict[Pattern, str] = {
    "beyond": "a value beyond three sigma",
    "two of three": "two of three values beyond two sigma",
    "run": f"{_RUN} values on one side of the centre",
    "trend": f"{_TREND} values that rise or fall steadily",
    "jump": "a jump beyond the moving range's limit",
}


@dataclass(frozen=True)
class Signal:
    """A pattern that chance rarely gives, and the position of the value that completes it."""

    index: int
    pattern: Pattern


@dataclass(frozen=True)
class ControlChart:
    """One figure of the tiles, in the order of their production."""

    name: str
    unit: str
    tiles: tuple[str, ...]
    values: tuple[float, ...]
    centre: float
    sigma: float
    range_limit: float
    signals: tuple[Signal, ...]


def control_chart(
    name: str, unit: str, tiles: Sequence[str], values: Sequence[float], least_sigma: float
) -> ControlChart:
    """Limits come from the first values alone, so that later drift cannot drag them along.

    `least_sigma` keeps a figure that was constant at first from signalling on a trifle.
    """
    series = np.array(values)
    baseline = series[:BASELINE_POINTS]
    centre = float(baseline.mean())
    sigma = max(float(np.abs(np.diff(baseline)).mean()) / _D2, least_sigma)
    z, trifle = (series - centre) / sigma, least_sigma / sigma / 4
    signals = (Signal(i, pattern) for i in range(z.size) if (pattern := _pattern(z, i, trifle)))
    rounded = tuple(series.round(4).tolist())
    limit = _D4 * _D2 * sigma
    return ControlChart(name, unit, tuple(tiles), rounded, centre, sigma, limit, tuple(signals))


def _pattern(z: np.ndarray, index: int, trifle: float) -> Pattern | None:
    recent = z[max(index + 1 - _RUN, 0) : index + 1].tolist()
    outward = [math.copysign(1, recent[-1]) * value for value in recent]
    steps = [b - a for a, b in zip(outward[-_TREND:], outward[-_TREND:][1:], strict=False)]
    if outward[-1] > 3:
        return "beyond"
    if outward[-1] > 2 and any(value > 2 for value in outward[-3:-1]):
        return "two of three"
    if len(outward) == _RUN and min(outward) > trifle:
        return "run"
    steady = len(steps) == _TREND - 1 and (min(steps) > 0 or max(steps) < 0)
    if steady and abs(sum(steps)) > 4 * trifle:
        return "trend"
    return "jump" if steps and abs(steps[-1]) > _D4 * _D2 else None


def p_chart(sizes: Sequence[int], nonconforming: Sequence[int]) -> tuple[float, list[float]]:
    """The centre of a p chart, and each sample's upper limit, as fractions."""
    centre = sum(nonconforming) / sum(sizes)
    return centre, [min(centre + 3 * math.sqrt(centre * (1 - centre) / n), 1) for n in sizes]
