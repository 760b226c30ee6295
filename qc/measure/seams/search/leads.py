"""A line that may be a seam."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Path = NDArray[np.float64]  # columns and rows

_MOST_TRIES = 8
_MOST_LEADS = 4  # in one block and direction


@dataclass(frozen=True)
class Lead:
    """Strengths can be compared among leads of one kind."""

    path: Path
    strength: float
    echo: tuple[int, int] | None = None  # right and down; None for a cut

    def turned(self) -> "Lead":
        """The same with columns and rows swapped."""
        return Lead(self.path[:, ::-1], self.strength, self.echo and self.echo[::-1])


def strongest(
    ends: NDArray[np.float32], least: float, reach: int, trace: Callable[[int, int], list[int]]
) -> Iterator[tuple[int, int, list[int]]]:
    """The best paths down a map of the scores that they end with, no two on the same ground.

    `trace` gives a path's column in each row, from its end upwards. Yields that end and the path.
    """
    ends = ends.copy()
    taken = np.zeros(ends.shape, bool)
    found = 0
    for _ in range(_MOST_TRIES):
        row, column = map(int, np.unravel_index(ends.argmax(), ends.shape))
        if ends[row, column] <= least or found == _MOST_LEADS:
            return
        columns = trace(row, column)
        rows = range(row, row - len(columns), -1)
        is_new = taken[rows, columns].mean() < 0.5
        for own_row, own_column in zip(rows, columns, strict=True):
            taken[own_row, max(own_column - reach, 0) : own_column + reach + 1] = True
        ends[taken] = 0
        ends[row:, max(column - 2 * reach, 0) : column + 2 * reach + 1] = (
            0  # the path's fading tail
        )
        if is_new:
            found += 1
            yield row, column, columns
