"""A tiny picture of the tile's detail, which survives a new compression or a change of tone."""

from collections.abc import Sequence

import cv2
import numpy as np

from qc.measure.pixels.measurements import ImageChunk, ImageTile

SIDE = 24  # cells

_LEAST_STEP = 0.01  # of the mean intensity; water and blank tiles stay below it
_LEAST_DETAILED = 0.2  # of the cells
_SCALE = 40  # a usual step, in the stored bytes


def measure_chunk(chunk: ImageChunk) -> None:
    """The thumbnail is enough."""


def merge(parts: Sequence[None], tile: ImageTile) -> bytes | None:
    """Signed bytes, row by row. None for a tile with too little detail to know it again."""
    if min(tile.imaged.shape) < SIDE or not tile.imaged.any():
        return None
    shape = SIDE + 1, SIDE + 1
    middle_band = tile.thumbnail[..., min(tile.thumbnail.shape[2] - 1, 1)].astype(np.float32)
    cells = cv2.resize(middle_band, shape, interpolation=cv2.INTER_AREA)
    if not tile.imaged.all():
        voids = cv2.resize((~tile.imaged).astype(np.float32), shape, interpolation=cv2.INTER_AREA)
        cells[voids > 0] = np.nan
    # The mixed difference is blind to a slope of tone, and to stripes along the rows or columns.
    steps = np.nan_to_num(np.diff(np.diff(cells, axis=0), axis=1))
    least = max(1.0, _LEAST_STEP * float(np.nan_to_num(cells).mean()))
    sizes = np.abs(steps)
    if np.mean(sizes > least) < _LEAST_DETAILED:
        return None
    # Large steps are capped, so that one shore or roof does not make two tiles alike.
    capped = np.tanh(steps / np.median(sizes[sizes > least]))
    return np.rint(_SCALE * capped).astype(np.int8).tobytes()
