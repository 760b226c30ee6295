"""Whether a row's numbers are a figure, such as the mean, of other rows."""

import re
from collections.abc import Sequence
from enum import IntEnum
from statistics import median_high

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]

# The chance, at most, that a true record lies as near to a figure in all its columns.
_UNLIKELY = 1 / 200
_CONFIDENCE_FACTORS = (1.96, 2, 3)
_NOISE = 1e-12  # of a float, as a share


class Match(IntEnum):
    """A loose match may be chance: a true record can lie near the mean."""

    NONE = 0
    LOOSE = 1
    CLOSE = 2


def decimals_of(cells: Sequence[str]) -> int:
    """How many decimals the numbers in some cells usually have."""
    counts = [len(found[1] or "") for cell in cells if (found := _last_digits(cell))]
    return median_high(counts) if counts else 0


def _last_digits(cell: str) -> re.Match[str] | None:
    return re.search(r"\d(?:[.,](\d+))?\D*$", cell)


def match_of(row: Values, cells: Sequence[str], records: Values, decimals: Sequence[int]) -> Match:
    """How well one figure of the records, the same in each column, gives the row."""
    known = ~np.isnan(row) & ((~np.isnan(records)).sum(axis=0) >= 2)
    if not known.any():
        return Match.NONE
    row = row[known]
    records = records[:, known]
    usual = np.array(decimals)[known]
    own = np.array([decimals_of([cell]) for cell in cells])[known]
    # A figure may be rounded, or have lost its trailing zeros. And a spreadsheet may have computed
    # it with decimals that it hides.
    noise = _NOISE * (1 + np.abs(row))
    exact = 0.5 * 10.0 ** -np.maximum(own, usual) + noise
    as_shown = np.where(own > 0, 0.5 * 10.0**-own + noise, exact)
    loose = as_shown + 0.5 * 10.0**-usual
    spread = np.maximum(np.nanstd(records, axis=0), _NOISE)
    repeats_a_record = (np.abs(np.abs(records) - np.abs(row)) <= exact).all(axis=1).any()

    usual_figures, rare_figures = _figures(records)
    for tolerance in (exact, as_shown, loose):
        is_unlikely = np.prod(np.minimum(1, tolerance / spread)) < _UNLIKELY
        if is_unlikely and not repeats_a_record and _any_within(usual_figures, row, tolerance):
            return Match.CLOSE
    if _any_within([*usual_figures, *rare_figures], row, loose):
        return Match.LOOSE
    return Match.NONE


def _any_within(figures: Sequence[Values], row: Values, tolerance: Values) -> bool:
    return any((np.abs(figure - row) <= tolerance).all() for figure in figures)


def _figures(records: Values) -> tuple[list[Values], list[Values]]:
    """Those that a table often ends with, and those that are rare or easily met by chance."""
    count = (~np.isnan(records)).sum(axis=0)
    sizes = np.abs(records)
    squares = np.nansum(records**2, axis=0)
    rms = np.sqrt(squares / count)
    deviation = np.nanstd(records, axis=0, ddof=1)
    lowest = np.nanmin(records, axis=0)
    highest = np.nanmax(records, axis=0)
    usual = [
        np.nanmean(records, axis=0),
        np.nanmean(sizes, axis=0),
        np.nanmedian(records, axis=0),
        np.nansum(records, axis=0),
        rms,
        deviation,
        np.nanstd(records, axis=0),
        lowest,
        highest,
        np.nanmax(sizes, axis=0),
        np.where(highest >= -lowest, highest, lowest),
        count,
    ]
    rare = [
        squares,
        squares / count,
        np.sqrt(squares / (count - 1)),
        deviation**2,
        highest - lowest,
        np.nanmin(sizes, axis=0),
        *np.nanpercentile(sizes, [90, 95], axis=0),
        *(times * one for times in _CONFIDENCE_FACTORS for one in (rms, deviation)),
    ]
    return usual, rare
