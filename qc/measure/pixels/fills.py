"""Telling a black or white collar, and its compression fringe, from shadow and glare.

Whether a flat area is a collar is only known when the whole tile has been seen. So each piece
carries the histograms of its own pixels and of its fringe, to be subtracted then.
"""

from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Literal

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Mask
from qc.measure.pixels.chunks import Chunk
from qc.measure.pixels.regions import Box, ChunkRegions, Labels, Region, find_regions
from rules.evidence.histogram import Histogram
from rules.evidence.pixels import Collar, Patch

FillColour = Literal["black", "white"]

_LOSSY_NOISE = 2  # grey levels by which compression moves a flat area
_FRINGE_LEVELS = 20  # and by which it rings beside an edge
_FRINGE_REACH = 16  # pixels: a JPEG block
_ABRUPT_LEVELS = 28  # the least mean distance from the fill, just outside it
_LEAST_RUN = 12  # pixels in a row or column, without which a chunk holds no fill
LEAST_PATCH = 400


@dataclass(frozen=True, slots=True)
class Surround:
    """What a piece of fill holds and what lies round it. Histograms end with intensity."""

    core: tuple[Histogram, ...]
    fringe: tuple[Histogram, ...]
    ring: int  # valid pixels that touch the piece
    ring_in_fringe: int
    rim: int  # valid pixels just outside the piece and its fringe
    rim_distance: int  # their summed distance from the fill's value


def find_fill(
    chunk: Chunk, intensity: Histogram, valid: Mask | None, level: int, lossy: bool
) -> tuple[ChunkRegions[Surround], Mask] | None:
    """The flat areas of one level in a chunk, and their mask; None if it has none of any size."""

    def within(levels: int) -> tuple[int, int]:
        return (0, levels) if level == 0 else (level - levels, level)

    low, high = within(_LOSSY_NOISE if lossy else 0)
    if valid is None and intensity.percent_within(low, high) * intensity.total < 100 * _LEAST_RUN:
        return None
    flat = chunk.where_all_bands(low, high)
    if not any(
        cv2.countNonZero(cv2.erode(flat, np.ones(run, np.uint8), borderValue=(0,)))
        for run in ((1, _LEAST_RUN), (_LEAST_RUN, 1))
    ):
        return None
    is_valid = np.ones(flat.shape, bool) if valid is None else valid > 0
    others = is_valid & (flat == 0)
    unclaimed = others & (chunk.where_all_bands(*within(_FRINGE_LEVELS)) > 0)

    def surround(labels: Labels, label: int, box: Box) -> Surround:
        pad = _FRINGE_REACH + 3
        rows, columns = (slice(max(side.start - pad, 0), side.stop + pad) for side in box)
        around = rows, columns
        core = labels[around] == label
        fringe = _grown(core, _FRINGE_REACH) & unclaimed[around]
        ring = _grown(core, 1) & others[around]
        ring_in_fringe = int(np.count_nonzero(ring & fringe))
        unclaimed[around] &= ~fringe
        rim = _grown(core | (fringe & _grown(core, 3)), 2) & others[around]
        rim &= ~fringe if 2 * ring_in_fringe >= np.count_nonzero(ring) else rim
        rim_values = np.array([band[around][rim] for band in chunk.bands], np.int64)
        layers = [*chunk.bands, chunk.intensity]
        return Surround(
            core=tuple(Histogram.of(layer[around][core & is_valid[around]]) for layer in layers),
            fringe=tuple(Histogram.of(layer[around][fringe]) for layer in layers),
            ring=int(np.count_nonzero(ring)),
            ring_in_fringe=ring_in_fringe,
            rim=rim_values.shape[1],
            rim_distance=int(np.abs(rim_values - level).max(axis=0).sum()),
        )

    least = LEAST_PATCH if level == 0 else flat.size  # white inside a tile is just a bright roof
    return find_regions(flat, chunk.row, chunk.column, surround, least), flat


def _grown(mask: NDArray[np.bool_], pixels: int) -> NDArray[np.bool_]:
    kernel = np.ones((2 * pixels + 1,) * 2, np.uint8)
    return cv2.dilate(mask.view(np.uint8), kernel).view(np.bool_)


def is_abrupt(region: Region[Surround]) -> bool:
    """Whether ordinary image begins right outside. Clipped shadow and glare fade out instead."""
    rim = sum(piece.detail.rim for piece in region.pieces)
    distance = sum(piece.detail.rim_distance for piece in region.pieces)
    ring = sum(piece.detail.ring for piece in region.pieces)
    return 4 * rim >= ring and distance >= _ABRUPT_LEVELS * rim


def undeclared_pixels(region: Region[Surround]) -> int:
    """How many of a fill's pixels count as valid."""
    return sum(piece.detail.core[-1].total for piece in region.pieces)


def as_collar(
    region: Region[Surround], colour: FillColour, shorter_side: int
) -> tuple[Collar, list[Histogram]] | None:
    """A region at the tile's edge as an undeclared collar, with the histograms to subtract."""
    along_edge = region.edge_pixels >= min(shorter_side / 4, 1000)
    in_corner = colour == "black" and region.takes_corner and region.pixels >= 100
    if not (along_edge or in_corner) or not is_abrupt(region):
        return None
    details = [piece.detail for piece in region.pieces]
    # Ringing lines the whole boundary. Shadows that happen to touch it do not.
    ringing = 2 * sum(d.ring_in_fringe for d in details) > sum(d.ring for d in details)
    fringe = sum(d.fringe[-1].total for d in details) if ringing else 0
    undeclared = undeclared_pixels(region)
    if not (undeclared or fringe):
        return None
    parts = [d.core for d in details] + [d.fringe for d in details if ringing]
    histograms = [reduce(add, layer) for layer in zip(*parts, strict=True)]
    patch = region.patch()
    if fringe:  # ringing frays the outline into specks, which would each count as a gap
        whole = patch.outline.buffer(4, join_style="mitre").buffer(-4, join_style="mitre")
        patch = Patch(patch.pixels, whole.simplify(0.5).wkb_hex)
    return Collar(colour, patch, undeclared, fringe), histograms
