"""The pixels of an orthophoto that are fill and no image, although its nodata does not say so."""

import math
from dataclasses import dataclass
from functools import reduce

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Mask, Pixels, as_mask

FRINGE_PX = 16  # a JPEG block with halved colour, all of which rings if an edge crosses it
_RINGING_LEVELS = 48  # of 255: beside the collar, ringing stays below this even at quality 30
_BLEED_PX = 2  # the image's own outermost pixels, which take colour from the collar
_EDGE_CELLS = 3  # how far the fill may reach beyond the cells that it fills wholly

# Compression leaves no two pixels of a thin border alike. All levels are of 255, in intensity.
_BORDER_LEVELS = 12  # from black or white: half of a row of it is this near, at quality 50
_BORDER_RINGING_LEVELS = 32  # and nine tenths of it this near
_BORDER_STEP_LEVELS = 20  # from its last row to the image
_LEAST_STEP_SHARE = 0.4  # of its length, as water or shadow may lie along the rest
_LEAST_BORDER_PX = 64  # long; a shadow may follow the edge to the pixel for less


@dataclass(frozen=True, eq=False)
class Fill:
    """Ground of one value, known by the cells of an overview that it fills."""

    level: int
    noise: int  # by which its pixels may differ from the level
    frayed: bool  # compression has left a fringe along it
    cells: NDArray[np.uint8]  # packed bits, row by row


@dataclass(frozen=True, eq=False)
class Collar:
    """A pixel belongs to it if a short path of fill leads there from one of its cells.

    So water and roofs of the same value are kept, and no window's result depends on another's.
    """

    fills: tuple[Fill, ...]
    size: tuple[int, int]  # of the image: rows and columns
    shape: tuple[int, int]  # of the overview
    grey_level: int  # the image's values per level of an 8-bit image
    borders: tuple[int, ...] = (0, 0, 0, 0)  # thin ones, in px: top, bottom, left and right

    @property
    def _cell_px(self) -> int:
        return math.ceil(max(np.divide(self.size, self.shape)))

    @property
    def margin(self) -> int:
        """How far round a window the pixels bear on it."""
        return _EDGE_CELLS * self._cell_px + 2 * FRINGE_PX + _BLEED_PX

    def reaches(self, rows: range, columns: range) -> bool:
        """Whether any of its cells lies in a window of the image."""
        outermost = (np.array([own[0], own[-1]]) for own in (rows, columns))
        if self._in_borders(*outermost).any():
            return True
        down, across = (
            np.unique(self._cells_of(np.array(own), axis))
            for axis, own in enumerate((rows, columns))
        )
        return any(self._at(fill, down, across).any() for fill in self.fills)

    def in_window(self, pixels: Pixels, top: int, left: int) -> Mask:
        """Its part of some full-size pixels. Within `margin` of a cut side, that is not exact."""
        rows = top + np.arange(pixels.shape[0])
        columns = left + np.arange(pixels.shape[1])
        return self._traced(pixels, rows, columns, reduction=1)

    def in_overview(self, pixels: Pixels) -> Mask:
        """Its part of the whole image at any size. Cells that it fills only partly may be left."""
        rows, columns = (
            (np.arange(count) + 0.5) * self.size[axis] / count
            for axis, count in enumerate(pixels.shape[:2])
        )
        return self._traced(pixels, rows, columns, self.size[0] / pixels.shape[0])

    def _in_borders(self, rows: Pixels, columns: Pixels) -> Mask:
        top, bottom, left, right = (width + _BLEED_PX if width else 0 for width in self.borders)
        in_rows = (rows < top) | (rows >= self.size[0] - bottom)
        in_columns = (columns < left) | (columns >= self.size[1] - right)
        return as_mask(in_rows[:, None] | in_columns)

    def _cells_of(self, positions: Pixels, axis: int) -> NDArray[np.intp]:
        return (positions * self.shape[axis] // self.size[axis]).astype(np.intp)

    def _at(self, fill: Fill, down: NDArray[np.intp], across: NDArray[np.intp]) -> Mask:
        rows = np.unpackbits(fill.cells[down[0] : down[-1] + 1], axis=1)
        return (rows[:, across] * np.uint8(255))[down - down[0]]

    def _traced(self, pixels: Pixels, rows: Pixels, columns: Pixels, reduction: float) -> Mask:
        down = self._cells_of(rows, 0)
        across = self._cells_of(columns, 1)
        edge_steps = math.ceil(_EDGE_CELLS * self._cell_px / reduction)
        fringe_steps = math.ceil(FRINGE_PX / reduction)
        hidden = self._in_borders(rows, columns)
        for fill in self.fills:
            cells = self._at(fill, down, across)
            distance = distance_from(pixels, fill.level)
            flat = as_mask(distance <= fill.noise)
            own = _spread(cells & flat, flat, edge_steps)
            if fill.frayed:
                ringing = flat | may_ring(distance, fringe_steps, self.grey_level)
                own = _spread(own | (cells & ringing), ringing, fringe_steps)
                own = grown(own, int(_BLEED_PX / reduction))
            hidden |= own
        return hidden


def from_each_side(image: Pixels) -> tuple[Pixels, Pixels, Pixels, Pixels]:
    """Views of an image whose first row is its top, its bottom, its left and its right side."""
    turned = image.swapaxes(0, 1)
    return image, image[::-1], turned, turned[::-1]


def border_width(intensity: Pixels, level: int, grey_level: int = 1) -> int:
    """How many of the first rows are a thin border of some level, blurred by compression.

    It is known by a step that keeps to one row. Shadows and roofs are not that straight.
    """
    if intensity.shape[1] < _LEAST_BORDER_PX:
        return 0
    for row in range(min(FRINGE_PX, len(intensity) - 1)):
        own, following = np.abs(intensity[row : row + 2].astype(np.int32) - level) / grey_level
        if np.mean(own <= _BORDER_LEVELS) < 0.5 or np.mean(own <= _BORDER_RINGING_LEVELS) < 0.9:
            break
        if np.mean(following - own >= _BORDER_STEP_LEVELS) >= _LEAST_STEP_SHARE:
            return row + 1
    return 0


def may_border(intensity: Pixels, level: int, grey_level: int) -> bool:
    """Whether any of some pixels could lie in such a border."""
    return bool(
        np.abs(intensity.astype(np.int32) - level).min() <= _BORDER_RINGING_LEVELS * grey_level
    )


def may_ring(distance: Pixels, reach: int, grey_level: int) -> Mask:
    """Ringing grows with an edge's contrast, so beside dark water there is next to none."""
    contrast = grown(distance, reach)
    return as_mask(distance <= np.minimum(contrast // 2, _RINGING_LEVELS * grey_level))


def distance_from(pixels: Pixels, level: int) -> Pixels:
    """How far each pixel is from a grey level, in its farthest band."""
    value = pixels.dtype.type(level)
    bands = (np.maximum(band, value) - np.minimum(band, value) for band in cv2.split(pixels))
    return reduce(np.maximum, bands)


def grown(image: Pixels, steps: int) -> Pixels:
    """The largest value within some steps of each pixel."""
    return cv2.dilate(image, np.ones((2 * steps + 1,) * 2, np.uint8))


def _spread(seeds: Mask, passable: Mask, steps: int) -> Mask:
    reached = seeds
    for _ in range(steps):
        further = grown(reached, 1) & passable
        if np.array_equal(further, reached):
            break
        reached = further
    return reached
