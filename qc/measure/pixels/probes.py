"""Small squares spread evenly over a tile, for what would cost too much on all of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Mask, Pixels
from qc.measure.pixels.chunks import Chunk
from rules.evidence.header import Header

SIDE = 64

_ALIGNED_PX = 8  # so that JPEG's blocks lie alike in all squares
# Squares along each side of a tile.
_USUAL_COUNT = 6
_MOST_COUNT = 12
_SPACING_PX = 320


@dataclass(frozen=True)
class Probe:
    """One square, and its place in the grid of squares."""

    row: int
    column: int
    pixels: Pixels  # by row, column and band


@dataclass(frozen=True)
class Probes:
    """A tile's squares, on the 8-bit scale."""

    places: NDArray[np.intp]  # rows of grid row and grid column
    grid: tuple[int, int]
    bands: Pixels  # by band, square, row and column
    grey: Pixels  # by square, row and column

    @classmethod
    def of(cls, probes: Sequence[Probe], header: Header, scale: float) -> "Probes | None":
        """None if no square lies wholly on image."""
        if not probes:
            return None
        stored = np.array([probe.pixels for probe in probes]).reshape(len(probes), SIDE, SIDE, -1)
        bands = np.ascontiguousarray(np.moveaxis(stored, -1, 0), np.float32)
        bands *= scale
        grey = (
            bands[0] if len(bands) == 1 else 0.299 * bands[0] + 0.587 * bands[1] + 0.114 * bands[2]
        )
        grid = len(_middles(header.height)), len(_middles(header.width))
        return cls(np.array([(probe.row, probe.column) for probe in probes]), grid, bands, grey)


def probes_in(chunk: Chunk, usable: Mask | None, header: Header) -> list[Probe]:
    """The squares whose middles lie in a chunk. They are moved to lie wholly inside it."""
    height, width = chunk.intensity.shape
    probes = []
    for row, top in _starts(header.height, chunk.row, height):
        for column, left in _starts(header.width, chunk.column, width):
            square = np.s_[top : top + SIDE, left : left + SIDE]
            if usable is None or usable[square].all():
                probes.append(Probe(row, column, chunk.interleaved[square].copy()))
    return probes


def _starts(whole: int, first: int, length: int) -> list[tuple[int, int]]:
    """Along one side of a chunk: each square's number, and where it starts in the chunk."""
    starts = []
    for number, middle in enumerate(_middles(whole)):
        if length >= SIDE and first <= middle < first + length:
            start = min(max(middle - first - SIDE // 2, 0), length - SIDE)
            starts.append((number, start - start % _ALIGNED_PX))
    return starts


@lru_cache(64)
def _middles(length: int) -> tuple[int, ...]:
    count = min(max(length // _SPACING_PX, _USUAL_COUNT), _MOST_COUNT, length // SIDE)
    return tuple(length * (2 * number + 1) // (2 * count) for number in range(count))
