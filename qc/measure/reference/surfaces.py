"""Correlation surfaces of a lattice of cells, pooled with their neighbours, and their peaks."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from qc.measure.reference.texture import Floats

Flags = NDArray[np.bool_]
Offset = tuple[int, int]  # right and down, from a place in the lot to the same in the reference

CELL = 64  # the side of a cell, in pixels
SEARCH = 24  # how far a surface reaches, on each side
SPREAD = 2 * SEARCH + 1

_BATCH = 64  # cells in one transform
_PEAK_RADIUS = 3  # pixels round a peak that belong to it
_TINY = 1e-9  # against division by zero


@dataclass(frozen=True)
class Peaks:
    """The top of each of some surfaces."""

    right: Floats  # from the middle, to a fraction of a pixel
    down: Floats
    height: Floats  # in standard deviations of the surface; 0 on the surface's edge
    rival: Floats  # the highest value elsewhere, as a share of the top


def squares(image: NDArray[Any], side: int, stride: int) -> NDArray[Any]:
    """A view of an image as rows and columns of squares."""
    return sliding_window_view(image, (side, side))[::stride, ::stride]


def cut(image: NDArray[Any], offset: Offset, shape: tuple[int, ...], margin: int = 0) -> Any:
    """The part of an image that starts at an offset, with a margin. It is 0 beyond the image."""
    left = offset[0] - margin
    top = offset[1] - margin
    part = np.zeros((shape[0] + 2 * margin, shape[1] + 2 * margin), image.dtype)
    inside = image[max(top, 0) : max(top + part.shape[0], 0)]
    inside = inside[:, max(left, 0) : max(left + part.shape[1], 0)]
    part[max(-top, 0) :, max(-left, 0) :][: inside.shape[0], : inside.shape[1]] = inside
    return part


def correlate(ours: Floats, theirs: Floats, offset: Offset, stride: int, wanted: Flags) -> Floats:
    """The correlation coefficient of each wanted cell, at every shift round an offset."""
    side = CELL + 2 * SEARCH
    patches = squares(ours, CELL, stride)
    scenes = squares(cut(theirs, offset, ours.shape, SEARCH), side, stride)
    surfaces = np.zeros((*wanted.shape, SPREAD, SPREAD), np.float32)
    rows, columns = np.nonzero(wanted)
    for start in range(0, len(rows), _BATCH):
        batch = rows[start : start + _BATCH], columns[start : start + _BATCH]
        patch = patches[batch]
        scene = scenes[batch]
        # One axis at a time, which spares the rows that are padding or not needed.
        spectrum = fft.fft(fft.rfft(patch, side), side, axis=1).conj()
        spectrum *= fft.rfft2(scene)
        products = fft.irfft(fft.ifft(spectrum, axis=1)[:, :SPREAD])[..., :SPREAD]
        energy = np.maximum((patch * patch).sum(axis=(1, 2), keepdims=True), _TINY)
        surfaces[batch] = products / energy
    return surfaces


def standardised(surfaces: Floats) -> Floats:
    """In units of each surface's own scatter, which rows of crops and lone roads raise."""
    squared = np.einsum("...ij,...ij->...", surfaces, surfaces)
    scatter = np.sqrt(squared / SPREAD**2)
    return surfaces / np.maximum(scatter, _TINY)[..., None, None]


def pooled(surfaces: Floats, members: Flags, row: int, reach: int) -> Floats:
    """For each cell of a row, the sum of the members' surfaces within some cells of it."""
    near = slice(max(row - reach, 0), row + reach + 1)
    columns = np.einsum("rc,rcij->cij", members[near].astype(np.float32), surfaces[near])
    total = columns.copy()
    for step in range(1, reach + 1):
        total[step:] += columns[:-step]
        total[:-step] += columns[step:]
    return total


def peaks_of(surfaces: Floats) -> Peaks:
    """Of a stack of standardised surfaces."""
    count, side, _ = surfaces.shape
    each = np.arange(count)
    top_row, top_column = np.divmod(surfaces.reshape(count, -1).argmax(axis=1), side)
    row = top_row.clip(1, side - 2)
    column = top_column.clip(1, side - 2)
    top = surfaces[each, row, column]
    right = _vertex(surfaces[each, row, column - 1], top, surfaces[each, row, column + 1])
    down = _vertex(surfaces[each, row - 1, column], top, surfaces[each, row + 1, column])

    steps = np.arange(side)
    near_row = np.abs(steps - row[:, None]) <= _PEAK_RADIUS
    near_column = np.abs(steps - column[:, None]) <= _PEAK_RADIUS
    elsewhere = np.where(near_row[:, :, None] & near_column[:, None, :], 0, surfaces)
    inside = (row == top_row) & (column == top_column)
    return Peaks(
        right=column + right - side // 2,
        down=row + down - side // 2,
        height=np.where(inside, top, 0),
        rival=elsewhere.max(axis=(1, 2)) / np.maximum(top, _TINY),
    )


def height_at(surfaces: Floats, right: Floats, down: Floats) -> Floats:
    """The highest value of each of a stack of surfaces within a pixel of a shift."""
    each = np.arange(len(surfaces))
    row = (np.rint(down).astype(int) + SEARCH).clip(1, SPREAD - 2)
    column = (np.rint(right).astype(int) + SEARCH).clip(1, SPREAD - 2)
    near = [surfaces[each, row + i, column + j] for i in (-1, 0, 1) for j in (-1, 0, 1)]
    return np.max(near, axis=0)


def _vertex(before: Floats, top: Floats, after: Floats) -> Floats:
    """Where the parabola through three values peaks."""
    bend = np.maximum(2 * top - before - after, _TINY)
    return ((after - before) / (2 * bend)).clip(-0.5, 0.5)
