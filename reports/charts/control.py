"""Individuals and moving-range charts of the tiles, in the order of production."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from reports.charts.figure import FAULT, GOOD, LINE, MUTED, chart, with_ticks_in
from reports.language import Language
from rules.statistics.control import ControlChart

_MOST_SHOWN = 300


def _spec_limits(name: str, limits: Mapping[str, Mapping[str, Any]]) -> list[float]:
    rule, keys = {
        "brightness": ("radiometry.mean", ("intensity",)),
        "contrast": ("radiometry.contrast", ("min_percent", "max_percent")),
        "saturation": ("radiometry.saturation", ("max_percent",)),
        "sharpness": ("radiometry.sharpness", ("max_blur_px",)),
    }.get(name, ("", ()))
    given = limits.get(rule, {})
    return [float(value) for key in keys if key in given for value in np.ravel(given[key])]


@chart
def control_charts(
    charts: Sequence[ControlChart], limits: Mapping[str, Mapping[str, Any]], language: Language
) -> Figure:
    """A row for each figure, with its newest tiles. `limits` is by rule id."""
    height = 1.35 * len(charts) + 0.5
    figure = Figure(figsize=(10, height))
    spacing = {"left": 0.055, "right": 0.985, "top": 1 - 0.3 / height, "bottom": 0.3 / height}
    grid = spacing | {"hspace": 0.65, "wspace": 0.14}
    rows = figure.subplots(len(charts), 2, squeeze=False, width_ratios=(2.3, 1), gridspec_kw=grid)
    for (individuals, ranges), one in zip(rows, charts, strict=True):
        first = max(len(one.values) - _MOST_SHOWN, 0)
        values = np.array(one.values)
        numbers = np.arange(1, len(one.values) + 1)
        individuals.plot(numbers[first:], values[first:], color=LINE, lw=1)
        individuals.axhline(one.centre, color=MUTED, lw=0.8)
        for side in (-one.limit_sigmas, one.limit_sigmas):
            individuals.axhline(one.centre + side * one.sigma, color=FAULT, lw=0.8, ls="--")
        for limit in _spec_limits(one.name, limits):
            individuals.axhline(limit, color=GOOD, lw=1.4, ls=":")
        marked = [signal.index for signal in one.signals if signal.index >= first]
        individuals.plot(numbers[marked], values[marked], "x", color=FAULT, ms=5)
        individuals.set_title(f"{language.term(one.name).capitalize()} ({language.term(one.unit)})")
        ranges.plot(numbers[first + 1 :], np.abs(np.diff(values[first:])), color=LINE, lw=1)
        ranges.axhline(one.range_limit, color=FAULT, lw=0.8, ls="--")
        ranges.set(title=language.say("chart.moving-range", "Moving range"), ylim=(0, None))
        for axes in (individuals, ranges):
            axes.locator_params(axis="x", nbins=6, integer=True)
            axes.locator_params(axis="y", nbins=3)
    return with_ticks_in(language, figure)
