"""Telling a black or white collar, and its compression fringe, from shadow and glare.

Whether a flat area is a collar is only known when the whole tile has been seen. So each piece
carries the histograms of its own pixels and of its fringe, to be subtracted then.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Literal

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from qc.formats.collar import border_width, from_each_side
from qc.formats.pixels import Mask
from qc.measure.pixels.chunks import Chunk
from qc.measure.pixels.regions import Box, ChunkRegions, Labels, Region, find_regions
from rules.evidence.header import Header
from rules.evidence.histogram import Histogram
from rules.evidence.pixels import Collar, Patch

FillColour = Literal["black", "white", "grey"]

_LOSSY_NOISE = 2  # grey levels by which compression moves a flat area
_FRINGE_LEVELS = 20  # and by which it rings beside an edge
FRINGE_REACH_PX = 16  # a JPEG block
_LEAST_RUN = 12  # pixels in a row or column, without which a chunk holds no fill
LEAST_PATCH = 400

# The rim is the ordinary image just outside a fill, beyond the nearest of its fringe.
_RIM_GAP_PX = 3
_RIM_WIDTH_PX = 2
_LEAST_RIM_SHARE = 0.25  # of the ring, for the rim to tell anything
_ABRUPT_LEVELS = 28  # the least mean distance of the rim from the fill

# A collar runs along the tile's edge for a share of its shorter side, or fills a corner.
_EDGE_SHARE = 0.25
_LONG_EDGE_PX = 1000  # enough on any tile
_LEAST_CORNER_PIXELS = 100

_LEAST_FADING_SHARE = 0.1  # of the pixels that touch burnt-out ground, which are nearly white
_STRAIGHT_PX = 2.5  # how far a straight edge may stray
_STRAIGHT_IN_JPEG_PX = 6  # ringing eats into a collar block by block, and a block is 8 px
_STRAIGHT_RUN_PX = 40  # the mean length of a collar's straight edges, at least
_FEWEST_CORNERS = 12
_SPECK_PX = 2  # the mean width of what resampling leaves beside an edge
_RIPPLE_PX = 4  # and how far from the edge: Lanczos reaches three pixels

_FRAY_PX = 4  # gaps of up to twice this are closed in the outline of a collar that rings
_OUTLINE_TOLERANCE_PX = 0.5


@dataclass(frozen=True, slots=True)
class Surround:
    """What a piece of fill holds and what lies round it. Histograms end with intensity."""

    core: tuple[Histogram, ...]
    fringe: tuple[Histogram, ...]
    ring: int  # valid pixels that touch the piece
    ring_in_fringe: int
    ring_distance: int  # their summed distance from the fill's value
    rim: int  # valid pixels just outside the piece and its fringe
    rim_distance: int  # their summed distance from the fill's value
    beside_void: int  # nodata or masked pixels that touch the piece


def find_fill(
    chunk: Chunk, intensity: Histogram, valid: Mask | None, level: int, header: Header
) -> tuple[ChunkRegions[Surround], Mask] | None:
    """The flat areas of one level in a chunk, and their mask; None if it has none of any size."""
    low, high = _levels_near(level, _LOSSY_NOISE if header.lossy else 0)
    borders = _thin_borders(chunk, header, level) if header.lossy else []
    if valid is None and not borders and _is_rare(intensity, low, high):
        return None
    flat = chunk.where_all_bands(low, high)
    for side, width in borders:
        from_each_side(flat)[side][:width] = 255
    if not _has_run(flat):
        return None
    surround = _Surroundings(chunk, flat, valid, level)
    least = LEAST_PATCH if level == 0 else flat.size  # white inside a tile is just a bright roof
    return find_regions(flat, chunk.row, chunk.column, surround.of_piece, least), flat


def _thin_borders(chunk: Chunk, header: Header, level: int) -> list[tuple[int, int]]:
    """The side and width of each border of the tile that is too thin to stay flat in a JPEG."""
    rows, columns = chunk.intensity.shape
    at_edge = (
        chunk.row == 0,
        chunk.row + rows == header.height,
        chunk.column == 0,
        chunk.column + columns == header.width,
    )
    grey_level = 1 << max(header.bands.stored_bits - 8, 0)
    found = []
    for side, inward in enumerate(from_each_side(chunk.intensity)):
        width = border_width(inward, level, grey_level) if at_edge[side] else 0
        if width and not _is_masked(chunk, side):
            found.append((side, width))
    return found


def _is_masked(chunk: Chunk, side: int) -> bool:
    return chunk.masked is not None and bool(from_each_side(chunk.masked)[side][0].any())


def find_near_fill(
    chunk: Chunk, intensity: Histogram, rest: Mask | None, level: int
) -> ChunkRegions[Surround] | None:
    """The flat areas that are one level off a value, among the `rest` of a chunk's pixels."""
    low, high = max(level - 1, 0), level + 1
    if _is_rare(intensity, low, high):
        return None
    flat = chunk.where_all_bands(low, high) & ~chunk.where_all_bands(level, level)
    if rest is not None:
        flat &= rest
    if cv2.countNonZero(flat) < _LEAST_RUN or not _has_run(flat):
        return None
    surround = _Surroundings(chunk, flat, rest, level)
    return find_regions(flat, chunk.row, chunk.column, surround.of_piece, LEAST_PATCH)


def colour_of(level: int, white: int) -> FillColour:
    """What a fill of some level looks like."""
    if level <= _FRINGE_LEVELS:
        return "black"
    return "white" if level >= white - _FRINGE_LEVELS else "grey"


def _levels_near(level: int, tolerance: int) -> tuple[int, int]:
    """The lowest and the highest value that pass for black, or for white."""
    if level == 0:
        return 0, tolerance
    return level - tolerance, level


def _is_rare(intensity: Histogram, low: int, high: int) -> bool:
    total = intensity.total
    return not total or intensity.percent_within(low, high) * total < 100 * _LEAST_RUN


def _has_run(mask: Mask) -> bool:
    for shape in ((1, _LEAST_RUN), (_LEAST_RUN, 1)):
        if cv2.countNonZero(cv2.erode(mask, np.ones(shape, np.uint8), borderValue=(0,))):
            return True
    return False


class _Surroundings:
    """Describes the pieces of fill in a chunk. A pixel is the fringe of the first one only."""

    def __init__(self, chunk: Chunk, flat: Mask, valid: Mask | None, level: int) -> None:
        self._chunk = chunk
        self._level = level
        self._valid = np.ones(flat.shape, bool) if valid is None else valid > 0
        self._image = self._valid & (flat == 0)
        near_level = chunk.where_all_bands(*_levels_near(level, _FRINGE_LEVELS)) > 0
        self._unclaimed = self._image & near_level

    def of_piece(self, labels: Labels, label: int, box: Box) -> Surround:
        around = _padded(box, FRINGE_REACH_PX + _RIM_GAP_PX)
        image = self._image[around]
        core = labels[around] == label
        fringe = _grown(core, FRINGE_REACH_PX) & self._unclaimed[around]
        self._unclaimed[around] &= ~fringe

        touching = _grown(core, 1)
        ring = touching & image
        ring_pixels = int(np.count_nonzero(ring))
        ring_in_fringe = int(np.count_nonzero(ring & fringe))
        near_fringe = fringe & _grown(core, _RIM_GAP_PX)
        rim = _grown(core | near_fringe, _RIM_WIDTH_PX) & image
        if 2 * ring_in_fringe >= ring_pixels:
            rim &= ~fringe
        return Surround(
            core=self._histograms(around, core & self._valid[around]),
            fringe=self._histograms(around, fringe),
            ring=ring_pixels,
            ring_in_fringe=ring_in_fringe,
            ring_distance=self._distance(around, ring),
            rim=int(np.count_nonzero(rim)),
            rim_distance=self._distance(around, rim),
            beside_void=int(np.count_nonzero(touching & ~self._valid[around])),
        )

    def _distance(self, box: Box, chosen: NDArray[np.bool_]) -> int:
        values = np.array([band[box][chosen] for band in self._chunk.bands], np.int64)
        return int(np.abs(values - self._level).max(axis=0).sum())

    def _histograms(self, box: Box, chosen: NDArray[np.bool_]) -> tuple[Histogram, ...]:
        layers = [*self._chunk.bands, self._chunk.intensity]
        return tuple(Histogram.of(layer[box][chosen]) for layer in layers)


def _padded(box: Box, pixels: int) -> Box:
    rows, columns = box
    return (
        slice(max(rows.start - pixels, 0), rows.stop + pixels),
        slice(max(columns.start - pixels, 0), columns.stop + pixels),
    )


def _grown(mask: NDArray[np.bool_], pixels: int) -> NDArray[np.bool_]:
    side = 2 * pixels + 1
    kernel = np.ones((side, side), np.uint8)
    return cv2.dilate(mask.view(np.uint8), kernel).view(np.bool_)


def is_abrupt(region: Region[Surround]) -> bool:
    """Whether ordinary image begins right outside. Clipped shadow and glare fade out instead."""
    rim = sum(piece.detail.rim for piece in region.pieces)
    distance = sum(piece.detail.rim_distance for piece in region.pieces)
    ring = sum(piece.detail.ring for piece in region.pieces)
    return rim >= _LEAST_RIM_SHARE * ring and distance >= _ABRUPT_LEVELS * rim


def undeclared_pixels(region: Region[Surround]) -> int:
    """How many of a fill's pixels count as valid."""
    return sum(piece.detail.core[-1].total for piece in region.pieces)


def as_collar(
    region: Region[Surround], colour: FillColour, shorter_side: int, lossy: bool
) -> tuple[Collar, list[Histogram]] | None:
    """A region at the tile's edge as an undeclared collar, with the histograms to subtract."""
    if not (_lies_like_a_collar(region, colour, shorter_side) and is_abrupt(region)):
        return None
    surrounds = [piece.detail for piece in region.pieces]
    cores = [surround.core for surround in surrounds]
    fringes = [surround.fringe for surround in surrounds] if _rings(surrounds) else []
    undeclared = undeclared_pixels(region)
    fringe_pixels = sum(fringe[-1].total for fringe in fringes)
    if not (undeclared or fringe_pixels):
        return None
    histograms = [reduce(add, layer) for layer in zip(*cores, *fringes, strict=True)]
    patch = region.patch()
    if fringe_pixels:
        patch = _unfrayed(patch)
    if _is_faded_rim(region, surrounds):
        return None
    if colour == "white" and _is_burnt_out(patch, surrounds, lossy):
        return None
    return Collar(colour, patch, undeclared, fringe_pixels), histograms


def as_near_collar(
    region: Region[Surround], colour: FillColour, shorter_side: int
) -> tuple[Collar, list[Histogram]] | None:
    """The same for a region one level off the nodata value, which may also line a true collar.

    That level is where a careful producer puts clipped shadow and glare. So the image must not
    fade into the region at all.
    """
    surrounds = [piece.detail for piece in region.pieces]
    along = region.edge_pixels + sum(surround.beside_void for surround in surrounds)
    is_long = along >= min(_EDGE_SHARE * shorter_side, _LONG_EDGE_PX)
    if not (is_long or _lies_like_a_collar(region, colour, shorter_side)):
        return None
    if not is_abrupt(region) or _rings(surrounds) or _is_faded_rim(region, surrounds):
        return None
    patch = region.patch()
    if _is_burnt_out(patch, surrounds, lossy=False):
        return None
    cores = [surround.core for surround in surrounds]
    histograms = [reduce(add, layer) for layer in zip(*cores, strict=True)]
    return Collar(colour, patch, undeclared_pixels(region), 0), histograms


def _lies_like_a_collar(region: Region[Surround], colour: FillColour, shorter_side: int) -> bool:
    if region.edge_pixels >= min(_EDGE_SHARE * shorter_side, _LONG_EDGE_PX):
        return True
    return colour == "black" and region.takes_corner and region.pixels >= _LEAST_CORNER_PIXELS


def _is_faded_rim(region: Region[Surround], surrounds: Sequence[Surround]) -> bool:
    """Resampling can fade the image out into its outermost row. That is no collar."""
    ring = sum(surround.ring for surround in surrounds)
    distance = sum(surround.ring_distance for surround in surrounds)
    return region.pixels <= region.edge_pixels and distance < _ABRUPT_LEVELS * ring


def _is_burnt_out(patch: Patch, surrounds: Sequence[Surround], lossy: bool) -> bool:
    """Snow and cloud are ragged, and nearly white beside the white. A collar is cut along lines."""
    ring = sum(surround.ring for surround in surrounds)
    if sum(surround.ring_in_fringe for surround in surrounds) < _LEAST_FADING_SHARE * ring:
        return False
    stray_px = _STRAIGHT_IN_JPEG_PX if lossy else _STRAIGHT_PX
    return _is_ragged(patch.outline) and not _is_rippled_line(patch.outline, stray_px)


def _is_ragged(outline: shapely.Geometry) -> bool:
    simple = outline.simplify(_STRAIGHT_PX)
    corners = int(shapely.get_num_coordinates(simple))
    return corners > _FEWEST_CORNERS and simple.length < _STRAIGHT_RUN_PX * corners


def _is_rippled_line(outline: shapely.Geometry, stray_px: float) -> bool:
    """Cubic resampling ripples beside a straight edge, which leaves specks on both its sides."""
    rings = shapely.get_rings(shapely.get_parts(outline))
    widths = 2 * shapely.area(shapely.polygons(rings)) / shapely.length(rings)
    simple = shapely.simplify(rings[widths > _SPECK_PX], stray_px)
    corners = int(shapely.get_num_coordinates(simple).sum())
    if not corners or shapely.length(simple).sum() < _STRAIGHT_RUN_PX * corners:
        return False
    beside_edge = shapely.multilinestrings(simple).buffer(2 * _RIPPLE_PX)
    return bool(beside_edge.covers(outline.boundary))


def _rings(surrounds: Sequence[Surround]) -> bool:
    """Ringing lines most of the boundary. Shadows that happen to touch it do not."""
    ring = sum(surround.ring for surround in surrounds)
    in_fringe = sum(surround.ring_in_fringe for surround in surrounds)
    return 2 * in_fringe > ring


def _unfrayed(patch: Patch) -> Patch:
    """Ringing frays the outline into specks, which would each count as a gap."""
    grown = patch.outline.buffer(_FRAY_PX, join_style="mitre")
    closed = grown.buffer(-_FRAY_PX, join_style="mitre")
    return Patch(patch.pixels, closed.simplify(_OUTLINE_TOLERANCE_PX).wkb_hex)
