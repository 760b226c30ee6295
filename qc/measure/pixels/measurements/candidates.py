"""What the screenings mark: weather from the thumbnail, smear and flat patches from texture."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Pixels
from qc.measure.pixels.chunks import cell_side
from qc.measure.pixels.measurements import ImageChunk, ImageTile
from qc.measure.pixels.screening import screen_texture, screen_weather
from rules.evidence.pixels import Candidate

_SAMPLED_ROWS = 4  # in each cell
_PRODUCTS = 3


@dataclass(frozen=True)
class Texture:
    """Mean gx², gy² and gx gy of a chunk's whole cells. NaN: no image there."""

    first_row: int  # in cells
    first_column: int
    cells: NDArray[np.float32]


def measure_chunk(chunk: ImageChunk) -> Texture:
    """The gradients of each cell, from a few of its rows."""
    side = cell_side(chunk.reduction)
    return Texture(chunk.row // side, chunk.column // side, _gradient_products(chunk, side))


def merge(parts: Sequence[Texture], tile: ImageTile) -> tuple[Candidate, ...]:
    """The screenings work on the 8-bit scale."""
    scale = 255 / ((1 << tile.bits) - 1)
    side = cell_side(tile.reduction)
    picture = tile.thumbnail.astype(np.float32) * scale
    pixel_m = max(tile.header.pixel_size_m or [1])
    weather = screen_weather(picture, tile.imaged, tile.reduction, pixel_m)
    texture = screen_texture(_whole_cells(parts, tile, side) * scale**2, side)
    return (*weather, *texture)


def _gradient_products(chunk: ImageChunk, side: int) -> NDArray[np.float32]:
    rows, columns = (length // side for length in chunk.intensity.shape)
    if not rows or not columns:
        return np.zeros((rows, columns, _PRODUCTS), np.float32)
    whole_cells = np.s_[: rows * side, : columns * side]

    def cell_means(values: Pixels) -> Pixels:
        return cv2.resize(values, (columns, rows), interpolation=cv2.INTER_AREA)

    step = side // _SAMPLED_ROWS
    above, middle, below = (chunk.intensity[whole_cells][first::step] for first in (0, 1, 2))
    gx = cv2.Sobel(middle, cv2.CV_32F, 1, 0, ksize=1)
    gy = cv2.subtract(below, above, dtype=cv2.CV_32F)
    means = [cell_means(cv2.multiply(a, b)) for a, b in ((gx, gx), (gy, gy), (gx, gy))]
    cells = (np.dstack(means) / 4).astype(np.float32)  # both differences span two pixels
    if chunk.valid is not None:
        cells[cell_means(chunk.valid[whole_cells]) != 255] = np.nan
    return cells


def _whole_cells(parts: Sequence[Texture], tile: ImageTile, side: int) -> NDArray[np.float32]:
    """The tile's cells, with NaN in those that hold any collar or nodata."""
    rows = tile.header.height // side
    columns = tile.header.width // side
    cells = np.full((rows, columns, _PRODUCTS), np.nan, np.float32)
    for part in parts:
        height, width, _ = part.cells.shape
        top, left = part.first_row, part.first_column
        cells[top : top + height, left : left + width] = part.cells
    step = side // tile.reduction
    imaged = tile.imaged[: rows * step, : columns * step].reshape(rows, step, columns, step)
    cells[~imaged.all(axis=(1, 3))] = np.nan
    return cells
