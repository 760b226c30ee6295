"""What the screenings mark: weather from the thumbnail, smear and flat patches from texture."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Pixels
from qc.measure.pixels.chunks import cell_side
from qc.measure.pixels.measurements import ImageChunk, ImageTile
from qc.measure.screening.marbling import screen_marbling
from qc.measure.screening.texture import screen_texture
from qc.measure.screening.weather import screen_weather
from rules.evidence.pixels import Screened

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
    cells = _gradient_products(chunk, side)
    return Texture(chunk.row // side, chunk.column // side, cells)


def merge(parts: Sequence[Texture], tile: ImageTile) -> Screened:
    """The screenings work on the 8-bit scale."""
    header = tile.header
    side = cell_side(tile.reduction)
    bands = tile.thumbnail.astype(np.float32) * np.float32(tile.scale)
    pixel_m = max(header.pixel_size_m or [1])
    weather = screen_weather(bands, header.bands.layout, tile.imaged, tile.reduction, pixel_m)
    products = _whole_cells(parts, tile, side) * np.float32(tile.scale**2)
    # A cell's tone is that of the thumbnail at its middle.
    step = side // tile.reduction
    tones = bands[step // 2 :: step, step // 2 :: step, :3].mean(axis=2)
    rows, columns, _ = products.shape
    marks = [*(weather or ()), *screen_texture(products, tones[:rows, :columns], side)]
    if probes := tile.probes:
        marks += screen_marbling(
            probes.grey, probes.places, probes.grid, header.width, header.height
        )
    return Screened(tuple(marks), weather is not None)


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
