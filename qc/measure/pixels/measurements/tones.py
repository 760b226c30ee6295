"""Mean intensities in a coarse grid of cells, and along the tile's four edges."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qc.measure.pixels.measurements import ImageChunk, ImageTile
from rules.evidence.pixels import TONE_CELLS, Tones

# Intensity along the tile's edges, as far as they lie in a chunk. NaN where there is no image.
Borders = dict[str, NDArray[np.float32]]

_EDGES: dict[str, Any] = {
    "top": np.s_[0, :],
    "bottom": np.s_[-1, :],
    "left": np.s_[:, 0],
    "right": np.s_[:, -1],
}
_EDGE_STRETCHES = 16
_INTENSITY_WEIGHTS = (0.299, 0.587, 0.114)


def measure_chunk(chunk: ImageChunk) -> Borders:
    """The chunk's share of the tile's outermost pixels."""
    height, width = chunk.intensity.shape
    outermost = {
        "top": chunk.row == 0,
        "bottom": chunk.row + height == chunk.header.height,
        "left": chunk.column == 0,
        "right": chunk.column + width == chunk.header.width,
    }
    borders = {}
    for edge, pixels in _EDGES.items():
        if outermost[edge]:
            borders[edge] = chunk.intensity[pixels].astype(np.float32)
            if chunk.usable is not None:
                borders[edge][chunk.usable[pixels] == 0] = np.nan
    return borders


def merge(parts: Sequence[Borders], tile: ImageTile) -> Tones:
    """The cells come from the thumbnail, and the edges from the chunks, which are in order."""
    edges = []
    for edge in _EDGES:
        whole = np.concatenate([part[edge] for part in parts if edge in part])
        edges.append(tuple(map(_mean_tone, np.array_split(whole, _EDGE_STRETCHES))))
    return Tones(_cells(tile), tuple(edges))


def _cells(tile: ImageTile) -> tuple[float | None, ...]:
    shown = tile.thumbnail[..., :3]
    weights = _INTENSITY_WEIGHTS if shown.shape[2] == 3 else (1.0,)
    tones = shown.astype(np.float32) @ np.array(weights, np.float32)
    tones[~tile.imaged] = np.nan
    return tuple(
        _mean_tone(cell)
        for strip in np.array_split(tones, TONE_CELLS)
        for cell in np.array_split(strip, TONE_CELLS, axis=1)
    )


def _mean_tone(tones: NDArray[np.float32]) -> float | None:
    """The mean, if at least half the pixels hold image."""
    known = tones[~np.isnan(tones)]
    if not known.size or 2 * known.size < tones.size:
        return None
    return round(float(known.sum()) / known.size, 2)
