"""Whether the rows that meet at a border are as alike as adjacent rows inside the tiles.

Correlations are compared after Fisher's transform, which gives them all about the same error.
"""

import math
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from qc.measure.borders.edge import (
    CELL_PX,
    DISTANCES,
    NEAR_PAIRS,
    Edge,
    Floats,
    correlate_cells,
)

FEWEST_CELLS = 3
_CELL_ERROR = 0.3  # the standard error of one cell's correlation, as found in real imagery
_SHORTEST_STRETCH = 8  # cells
_MOST_ALIKE = 0.98  # keeps the transform finite
_SURE_ERRORS = 2.5  # a border must beat a break by this many standard errors

# A stretch is in doubt, or broken, if it keeps less than a share of the expected likeness, and
# falls short by some standard errors. A part needs more of those, as a border has many parts.
_DOUBT_SHARE = 0.8
_DOUBT_ERRORS = 2.0
_BREAK_SHARE = 0.65
_BREAK_SHARE_OF_A_PART = 0.5
_BREAK_ERRORS = 4.0
_MORE_FOR_A_PART = 2.0
_NUDGE_PX = 2
_LEAST_INNER = 0.4  # adjacent rows that are less alike hold mostly noise
_BREAK_ROW = DISTANCES.index(3)  # a broken stretch is no more alike than rows this far apart

# Rows that meet have much the same tone and contrast, whatever the compression. In logarithms:
_FEWEST_LOOKS = 6  # cells
_UNLIKE_TONE = 0.05  # the usual difference, beyond that of the whole border
_UNLIKE_CONTRAST = 0.45
# Nor do furrows turn at a border. In correlations, of rows that lie this far apart:
_GRAIN_ROWS = [NEAR_PAIRS + DISTANCES.index(distance) for distance in (2, 3, 4)]
_UNLIKE_GRAIN = 0.5
_LIKE_ROWS = 0.4  # rows that meet with this correlation show the same ground, however they look


@dataclass(frozen=True)
class Stretch:
    """A part of a border that is less alike than it should be. Its ends are in pixels."""

    start: int
    stop: int
    expected: float  # the likeness of a sound border here, transformed
    apart: float  # the same of rows that lie as far apart as a break
    broken: bool  # else it is only in doubt

    def pieces(self, longest: int) -> list["Stretch"]:
        """The stretch in equal pieces, none longer than this."""
        count = math.ceil((self.stop - self.start) / longest)
        ends = np.linspace(self.start, self.stop, count + 1).astype(int).tolist()
        return [replace(self, start=start, stop=stop) for start, stop in pairwise(ends)]


@dataclass(frozen=True)
class Profile:
    """The cells of a border in which both sides have detail."""

    lines: tuple[Floats, Floats]  # the detail of the rows that meet
    cells: NDArray[np.intp]  # their numbers along the border
    across: Floats  # the correlation of the rows that meet
    near: Floats  # of adjacent rows inside either tile, a row for each pair
    far: Floats  # of rows inside the tiles, a row for each of the `DISTANCES`
    steps: Floats  # in tone and in contrast, in every cell that has image on both sides
    grain: Floats  # how much more alike the rows are in the first tile than in the second

    @classmethod
    def of(cls, first: Edge, second: Edge, starts: tuple[int, int], length: int) -> "Profile":
        """From two edges, and where in each the shared length starts."""
        first_start, second_start = starts
        lines = (
            first.line[first_start : first_start + length],
            second.line[second_start : second_start + length],
        )
        across, detailed = correlate_cells(*lines)
        cells = np.flatnonzero(detailed)
        one = first.likeness.take(cells + round(first_start / CELL_PX), axis=1, mode="clip")
        other = second.likeness.take(cells + round(second_start / CELL_PX), axis=1, mode="clip")
        near = np.concatenate([one[:NEAR_PAIRS], other[:NEAR_PAIRS]])
        far = (one[NEAR_PAIRS:] + other[NEAR_PAIRS:]) / 2
        grain = (one[_GRAIN_ROWS] - other[_GRAIN_ROWS]).mean(axis=0)
        steps = _steps(first, second, starts, length)
        return cls(lines, cells, across[cells], near, far, steps, grain)

    @property
    def shows_other_ground(self) -> bool:
        """Whether the sides look unlike along most of the border, as a town does beside a field."""
        tone, contrast = self.steps
        if tone.size < _FEWEST_LOOKS:
            return False
        if self.measurable and self.across.mean() >= _LIKE_ROWS:
            return False  # as at the edge of a road that runs along the border
        if self.grain.size >= _FEWEST_LOOKS and abs(np.median(self.grain)) > _UNLIKE_GRAIN:
            return True
        uneven = np.median(np.abs(tone - np.median(tone)))
        return bool(uneven > _UNLIKE_TONE or np.median(np.abs(contrast)) > _UNLIKE_CONTRAST)

    @property
    def measurable(self) -> bool:
        """Whether there is enough detail to say anything."""
        return self.cells.size >= FEWEST_CELLS

    @property
    def fidelity(self) -> float:
        """The share of the tiles' inner likeness that the border has."""
        inner = max(float(self.near.mean(axis=1).min()), error_of(self.cells.size))
        return float(self.across.mean()) / inner

    def within_px(self) -> int | None:
        """The least offset that the border is surely better than; None if there is none."""
        lead = fisher(self.across.mean()) - fisher(np.maximum(self.far.mean(axis=1), 0))
        beaten = lead >= _SURE_ERRORS * error_of(self.cells.size)
        # A pattern can repeat at some distance, so every longer one must be beaten too.
        onwards = np.logical_and.accumulate(beaten[::-1])[::-1]
        return DISTANCES[int(onwards.argmax())] if onwards.any() else None

    def worst_stretch(self, fidelity: float) -> Stretch | None:
        """The stretch that most surely falls short, in a lot whose borders have this fidelity."""
        starts, stops = _stretches(self.cells.size)
        sizes = stops - starts
        means = _means(np.vstack([self.across, self.far[_BREAK_ROW], self.near]))
        across = fisher(means[0])
        # The least alike pair stands for a road's edge, or a JPEG block's, along the border.
        expected = fisher(fidelity * means[2:].min(axis=0))
        apart = fisher(np.maximum(means[1], 0))
        errors = _CELL_ERROR / np.sqrt(sizes)
        shortfall = (expected - np.maximum(across, 0)) / errors
        is_part = sizes < self.cells.size
        shortfall[is_part] -= _MORE_FOR_A_PART
        break_share = np.where(is_part, _BREAK_SHARE_OF_A_PART, _BREAK_SHARE)

        doubted = (across < _DOUBT_SHARE * expected) & (shortfall >= _DOUBT_ERRORS)
        # Where compression lowers what is expected, ground that is shown twice hides behind it.
        doubted[0] |= across[0] < apart[0] + errors[0] and means[2:, 0].mean() > _LEAST_INNER
        broken = (across < break_share * expected) & (shortfall >= _BREAK_ERRORS)
        if broken.any():
            broken &= fisher(_means(self._nudged()).max(axis=0)) <= apart + errors
        candidates = broken if broken.any() else doubted
        if not candidates.any():
            return None
        worst = int(np.where(candidates, shortfall, -np.inf).argmax())
        return Stretch(
            start=int(self.cells[starts[worst]]) * CELL_PX,
            stop=int(self.cells[stops[worst] - 1] + 1) * CELL_PX,
            expected=float(expected[worst]),
            apart=float(apart[worst]),
            broken=bool(broken[worst]),
        )

    def _nudged(self) -> Floats:
        """The correlation across, a row for each small shift along, which is no break."""
        first, second = self.lines
        shifts = range(-_NUDGE_PX, _NUDGE_PX + 1)
        rows = [correlate_cells(first, np.roll(second, shift))[0] for shift in shifts]
        return np.array(rows)[:, self.cells]


def _steps(first: Edge, second: Edge, starts: tuple[int, int], length: int) -> Floats:
    """There are none where the cells of the two edges do not line up."""
    first_start, second_start = starts
    if (first_start - second_start) % CELL_PX:
        return np.zeros((2, 0), np.float32)
    one = first.looks[:, math.ceil(first_start / CELL_PX) :]
    other = second.looks[:, math.ceil(second_start / CELL_PX) :]
    count = min(length // CELL_PX, one.shape[1], other.shape[1])
    steps = one[:, :count] - other[:, :count]
    return steps[:, np.isfinite(steps).all(axis=0)]


def fisher(correlation: Floats | np.floating) -> Floats:
    """Fisher's transform."""
    return np.asarray(np.arctanh(np.clip(correlation, -_MOST_ALIKE, _MOST_ALIKE)), np.float32)


def error_of(cells: float) -> float:
    """The standard error of a transformed correlation over some cells."""
    return float(_CELL_ERROR / cells**0.5)


def _means(rows: Floats) -> Floats:
    """The mean of each row in each of the `_stretches`."""
    count = rows.shape[1]
    starts, stops = _stretches(count)
    sums = np.zeros((len(rows), count + 1))
    np.cumsum(rows, axis=1, out=sums[:, 1:])
    return (sums[:, stops] - sums[:, starts]) / (stops - starts)


@cache
def _stretches(cells: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The starts and stops of the whole, and of overlapping parts of every doubled length."""
    spans = [(0, cells)]
    size = _SHORTEST_STRETCH
    while size < cells:
        starts = [*range(0, cells - size, size // 4), cells - size]
        spans += [(start, start + size) for start in starts]
        size *= 2
    ends = np.array(spans)
    return ends[:, 0], ends[:, 1]
