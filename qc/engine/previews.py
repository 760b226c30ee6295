"""Coarse orthophotos of all sources, on which the block-wide decisions are made."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np
import shapely
from numpy.typing import NDArray

from qc.engine.grid import Grid
from qc.engine.sampler import Sampler
from qc.engine.sources import Source
from qc.formats.image_reader import all_valid
from qc.formats.pixels import Pixels

_SIDE = 900
_MOST_CELLS = 150e6  # in all previews together


@dataclass(frozen=True, eq=False)
class Preview:
    """One source on the coarse grid."""

    source: Source
    grid: Grid
    pixels: Pixels
    valid: NDArray[np.bool_]

    def samples(self) -> Pixels:
        """Rows of some valid pixels."""
        return self.pixels[::3, ::3][self.valid[::3, ::3]]


def preview_cell(sources: Sequence[Source], res: float) -> float:
    """The side of a preview's cell: a whole number of output pixels."""
    boxes = [source.footprint.envelope for source in sources]
    side = median(max(np.ptp(np.reshape(box.bounds, (2, 2)), axis=0)) for box in boxes)
    cell = max(side / _SIDE, math.sqrt(sum(box.area for box in boxes) / _MOST_CELLS))
    return res * math.ceil(cell / res)


def make_preview(source: Source, cell: float) -> Preview:
    """Rectify a source coarsely."""
    grid = Grid.covering(source.footprint.bounds, cell).padded(2)
    sampler = Sampler(source, cell, rough=True)
    bands = source.header.bands
    blank = np.zeros((*grid.shape, len(bands.names)), bands.dtype)
    pixels, valid = sampler.block(grid) or (blank, blank[..., 0])
    sampler.close()
    return Preview(source, grid, pixels, all_valid(pixels, valid) > 0)


def overlapping_pairs(sources: Sequence[Source]) -> list[tuple[int, int]]:
    """The positions of every two sources whose footprints meet."""
    footprints = [source.footprint for source in sources]
    pairs = shapely.STRtree(footprints).query(footprints, "intersects").T.tolist()
    return sorted((first, second) for first, second in pairs if first < second)
