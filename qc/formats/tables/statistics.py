"""Whether a row's numbers are a figure, such as the mean, of other rows."""

import re
from collections.abc import Sequence
from enum import IntEnum
from statistics import median_high

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]

# The chance, at most, that a true record lies as near to a figure in all its columns.
_UNLIKELY = 1 / 500
_NOISE = 1e-12  # of a float, as a share


class Match(IntEnum):
    """A loose match may be chance: a true record can equal the maximum."""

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
    # A spreadsheet drops trailing zeros, and may have computed with decimals that it hides.
    exact = 0.5 * 10.0 ** -np.maximum(own, usual) + _NOISE * (1 + np.abs(row))
    rounded = exact + 0.5 * 10.0**-usual
    spread = np.maximum(np.nanstd(records, axis=0), _NOISE)
    occurs = (np.abs(np.abs(records) - np.abs(row)) <= exact).any(axis=0).all()

    computed, picked = _figures(records)
    for tolerance in (exact, rounded):
        is_unlikely = np.prod(np.minimum(1, tolerance / spread)) < _UNLIKELY
        if is_unlikely and not occurs and _any_within(computed, row, tolerance):
            return Match.CLOSE
    if _any_within([*computed, *picked], row, rounded):
        return Match.LOOSE
    return Match.NONE


def _any_within(figures: Sequence[Values], row: Values, tolerance: Values) -> bool:
    return any((np.abs(figure - row) <= tolerance).all() for figure in figures)


def _figures(records: Values) -> tuple[list[Values], list[Values]]:
    """The figures that are computed from all values, and those that are one of them."""
    count = (~np.isnan(records)).sum(axis=0)
    sizes = np.abs(records)
    squares = np.nansum(records**2, axis=0)
    lowest = np.nanmin(records, axis=0)
    highest = np.nanmax(records, axis=0)
    computed = [
        np.nanmean(records, axis=0),
        np.nanmean(sizes, axis=0),
        np.nanmedian(records, axis=0),
        np.nansum(records, axis=0),
        squares,
        squares / count,
        np.sqrt(squares / count),
        np.sqrt(squares / (count - 1)),
        np.nanstd(records, axis=0),
        np.nanstd(records, axis=0, ddof=1),
        np.nanvar(records, axis=0, ddof=1),
        highest - lowest,
        count,
    ]
    picked = [
        lowest,
        highest,
        np.nanmin(sizes, axis=0),
        np.nanmax(sizes, axis=0),
        np.where(highest >= -lowest, highest, lowest),
    ]
    return computed, picked
