"""The offset across a border: each tile's row at the border is sought in the other tile."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.measure.borders.continuity import Stretch, error_of, fisher
from qc.measure.borders.edge import CELL_PX, Floats, detail_of

REACH_PX = 64

_LEAST_SHARE = 0.75  # of the likeness of a sound border
_LEAST_ERRORS = 5.5  # above nothing; chance reaches about 3 in so many trials
_LEAD_ERRORS = 2.5  # above the next peak, as furrows and orchards match in many places
_PEAK_PX = 5


@dataclass(frozen=True)
class Band:
    """Rows of intensity along a stretch of a border, from the tile's edge inwards."""

    rows: NDArray[Any]  # 0 stands for no image
    at_border: int  # the row that lies at the border


def find_offset(
    first: Band, second: Band, overlapping: bool, stretch: Stretch
) -> tuple[int, int] | None:
    """How far the second tile shows the ground along the border, and away from the first.

    Tiles that only touch have no ground in common unless it is shown twice. Where a little is
    lost between them instead, the offset across reads 0.
    """
    one = detail_of(first.rows)
    other = detail_of(second.rows)
    outwards = min(first.at_border, second.at_border)
    inwards = min(len(one) - first.at_border, len(other) - second.at_border)
    in_first = one[first.at_border - outwards : first.at_border + inwards]
    in_second = other[second.at_border - outwards : second.at_border + inwards]
    forth = _surface(one[first.at_border], in_second)
    back = _surface(other[second.at_border], in_first)[:, ::-1]
    surface = fisher((forth + back) / 2)

    row, column = divmod(int(surface.argmax()), surface.shape[1])
    energy = min(np.square(one[first.at_border]).sum(), np.square(other[second.at_border]).sum())
    error = error_of(max(float(energy), 1.0) / CELL_PX)
    peak = surface[row, column]
    least = max(_LEAST_SHARE * stretch.expected, _LEAST_ERRORS * error)
    if peak < least or peak - _next_peak(surface, row, column) < _LEAD_ERRORS * error:
        return None
    along = column - REACH_PX
    if overlapping:
        return along, row - outwards
    if peak - surface[0].max() >= _LEAD_ERRORS * error:
        return along, row + 1
    if row > 0 or peak < stretch.apart + error or _slants(one) or _slants(other):
        return None
    return along, 0


def _surface(line: Floats, rows: Floats) -> Floats:
    """The correlation of a line with each row, at each shift along it."""
    padded = np.pad(rows, ((0, 0), (REACH_PX, REACH_PX)))
    products = cv2.matchTemplate(padded, line[None], cv2.TM_CCORR)
    energies = np.square(rows).sum(axis=1, keepdims=True) * np.square(line).sum()
    return np.asarray(products / np.sqrt(energies + 1), np.float32)


def _next_peak(surface: Floats, row: int, column: int) -> float:
    summits = surface == cv2.dilate(surface, np.ones((_PEAK_PX, _PEAK_PX), np.uint8))
    summits[row, column] = False
    return float(surface[summits].max(initial=0))


def _slants(rows: Floats) -> bool:
    """Whether the pattern meets the border so aslant that lost ground looks like a shift along."""
    return int(_surface(rows[0], rows[1:2]).argmax()) != REACH_PX
