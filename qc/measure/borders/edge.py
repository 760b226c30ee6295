"""What is kept of a tile's edge: its outermost row, and how alike the rows behind it are."""

from dataclasses import dataclass
from typing import Any, Literal

import cv2
import numpy as np
from numpy.typing import NDArray

Side = Literal["top", "bottom", "left", "right"]
SIDES: tuple[Side, ...] = ("top", "bottom", "left", "right")
Floats = NDArray[np.floating[Any]]

CELL_PX = 32  # rows are compared in cells of this length
NEAR_PAIRS = 8  # of adjacent rows. One of eight always straddles two JPEG blocks.
DISTANCES = (2, 3, 4, 6, 8, 12)  # between the rows that stand for a break, in pixels
DEPTH = max(DISTANCES) + 1

_PAIRS_PER_DISTANCE = 4
_EVENING_PX = 15  # contrast is evened out over this length, so that no single roof decides
# Weaker steps than these may be the compression's own, as on water.
_FAINT_SHARE = 0.01  # of the mean intensity
_FAINT_LEVELS = 1.0
_DARK_LEVELS = 20  # added, so that a step of a level or two in dark water counts for little
_LEAST_ENERGY = 0.3  # of a cell's detail, where full contrast has 1
_FRINGE_PX = 8  # lossy compression disturbs the image this far from nodata
_LINE_SCALE = 16  # detail is stored in sixteenths
_LIKENESS_SCALE = 127


@dataclass(frozen=True)
class Edge:
    """One edge, from left to right or from top to bottom."""

    packed_line: bytes  # signed bytes
    packed_likeness: bytes  # the same
    packed_looks: bytes  # half floats

    @classmethod
    def of(cls, strip: NDArray[Any]) -> "Edge":
        """From `DEPTH` rows of intensity, the outermost first. 0 stands for no image."""
        detail = detail_of(strip)
        cells = in_cells(detail)
        unit = cells / np.sqrt(_sums(cells, cells) + 1e-6)[..., None]
        rows = list(_sums(unit[:NEAR_PAIRS], unit[1 : NEAR_PAIRS + 1]))
        for distance in DISTANCES:
            pairs = min(_PAIRS_PER_DISTANCE, DEPTH - distance)
            rows.append(_sums(unit[:pairs], unit[distance : distance + pairs]).mean(axis=0))
        line = np.rint(detail[0] * _LINE_SCALE).astype(np.int8)
        likeness = np.rint(np.array(rows) * _LIKENESS_SCALE).astype(np.int8)
        return cls(line.tobytes(), likeness.tobytes(), _looks_of(strip[0]).tobytes())

    @classmethod
    def unpacked(cls, packed: bytes, length: int) -> "Edge":
        """From `packed`, and the length in pixels."""
        end = length + length // CELL_PX * (NEAR_PAIRS + len(DISTANCES))
        return cls(packed[:length], packed[length:end], packed[end:])

    @property
    def packed(self) -> bytes:
        """All of it in a row."""
        return self.packed_line + self.packed_likeness + self.packed_looks

    @property
    def length(self) -> int:
        """In pixels."""
        return len(self.packed_line)

    @property
    def line(self) -> Floats:
        """The detail of the outermost row."""
        return np.frombuffer(self.packed_line, np.int8) / np.float32(_LINE_SCALE)

    @property
    def likeness(self) -> Floats:
        """Correlations by cell: a row for each pair of adjacent rows, then for each distance."""
        packed = np.frombuffer(self.packed_likeness, np.int8)
        return packed.reshape(NEAR_PAIRS + len(DISTANCES), -1) / np.float32(_LIKENESS_SCALE)

    @property
    def looks(self) -> Floats:
        """The logarithms of the outermost row's tone and contrast, by cell. NaN: no image."""
        return np.frombuffer(self.packed_looks, np.float16).reshape(2, -1).astype(np.float32)


def _looks_of(row: NDArray[Any]) -> NDArray[np.float16]:
    cells = in_cells(row.astype(np.float32))
    tone = cells.mean(axis=1)
    tone[cells.min(axis=1) == 0] = np.nan
    faint = np.maximum(_FAINT_LEVELS, 2 * _FAINT_SHARE * tone)
    return np.log([tone + _DARK_LEVELS, cells.std(axis=1) + faint]).astype(np.float16)


def facing(image: NDArray[Any], side: Side) -> NDArray[Any]:
    """An image turned so that one side is its first row."""
    rows = image if side in ("top", "bottom") else image.T
    return rows if side in ("top", "left") else rows[::-1]


def detail_of(strip: NDArray[Any]) -> Floats:
    """The steps along each row, with their contrast evened out. They are 0 near nodata."""
    rows = np.ascontiguousarray(strip, np.float32)
    steps = np.zeros_like(rows)
    steps[:, 1:-1] = rows[:, 2:] - rows[:, :-2]
    void = rows == 0
    imaged = rows.size - int(np.count_nonzero(void))
    if imaged < rows.size:
        reach = np.ones((1, 2 * _FRINGE_PX + 1), np.uint8)
        steps[cv2.dilate(void.view(np.uint8), reach) > 0] = 0
    faint = max(_FAINT_LEVELS, _FAINT_SHARE * float(rows.sum()) / max(imaged, 1))
    energy = np.maximum(cv2.blur(steps * steps, (_EVENING_PX, 1)), 0)
    return np.asarray(steps / np.sqrt(energy + faint**2), np.float32)


def in_cells(rows: Floats) -> Floats:
    """The last axis, cut into whole cells."""
    count = rows.shape[-1] // CELL_PX
    return rows[..., : count * CELL_PX].reshape(*rows.shape[:-1], count, CELL_PX)


def correlate_cells(first: Floats, second: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """The correlation of two lines in each cell, and the cells in which both have detail."""
    ones = in_cells(first)
    others = in_cells(second)
    own = _sums(ones, ones)
    other = _sums(others, others)
    detailed = np.minimum(own, other) >= _LEAST_ENERGY * CELL_PX
    return _sums(ones, others) / np.sqrt(own * other + 1e-6), detailed


def _sums(first: Floats, second: Floats) -> Floats:
    sums: Floats = np.einsum("...i,...i->...", first, second)
    return sums
