"""Finding the collar of a ready orthophoto, and telling it from dark water and bright roofs."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.collar import FRINGE_PX, Collar, Fill, distance_from, grown
from qc.formats.image_reader import ImageReader
from qc.formats.pixels import Mask, Pixels, as_mask
from rules.evidence.header import Header

Cells = NDArray[np.bool_]

_OFF_LEVELS = 2  # by which a fill may miss black or white
_OFF_LEVELS_LOSSY = 4
_LOSSY_NOISE = 1  # within one flat area

# A collar runs along the image's outside for a share of its shorter side; less will do in a corner.
_EDGE_SHARE = 0.25
_CORNER_SHARE = 0.1
_LEAST_OUTSIDE_HULL = 0.8  # of its area. A bay or a snowfield reaches in between the image.
_STRAIGHT_CELLS = 2.5  # how far a straight edge may stray
_MOST_CORNERS = 12  # of a collar that reaches in between the image, as a sheet's border does

# Clipped shadow and glare fade into the image. Beside a collar, the image begins at once.
_NEAR_CELLS, _FAR_CELLS = 3, 12
_ABRUPT_LEVELS = 28  # of 255
_LEAST_STEP_LEVELS = 6  # enough where the image gets no farther from the fill, as over water
_LEVEL_SHARE = 0.7

_LEAST_FLAT_SHARE = 0.98  # of the pixels in a probe. Water is only flat in an overview.
_PROBE_PX = 32  # from a probe's middle to its side
_LEAST_SPECKS = 0.1  # per pixel of the edge, where a lossless file was once compressed


@dataclass(frozen=True, eq=False)
class _Overview:
    """An image in cells, and the way to its own pixels."""

    pixels: Pixels
    valid: Cells
    reader: ImageReader
    lossy: bool
    grey_level: int

    def probe(self, row: int, column: int, reach_px: int) -> Pixels:
        """The image's own pixels round the middle of a cell."""
        reader = self.reader
        y = int((row + 0.5) * reader.height / self.valid.shape[0])
        x = int((column + 0.5) * reader.width / self.valid.shape[1])
        right = min(x + reach_px + 1, reader.width)
        bottom = min(y + reach_px + 1, reader.height)
        return reader.read(max(x - reach_px, 0), max(y - reach_px, 0), right, bottom)[0]


def find_collar(
    path: Path, header: Header, nodata: float | None, pixels: Pixels, valid: Mask
) -> Collar | None:
    """From an overview and its valid cells. None if the nodata value and the mask say it all."""
    white = (1 << max(int(pixels.max()).bit_length(), 8)) - 1
    grey_level = _grey_level(pixels, valid, white)
    slack = _OFF_LEVELS_LOSSY if header.lossy else _OFF_LEVELS
    fills = []
    with closing(ImageReader(path, header, None)) as reader:
        pixels = _with_outermost_pixels(pixels, reader, nodata, header.lossy, white, slack)
        overview = _Overview(pixels, valid > 0, reader, header.lossy, grey_level)
        if nodata in (0, white):
            fills.append(_fringe_of_nodata(overview, int(nodata)))
        fills += [_undeclared(overview, extreme, slack, nodata) for extreme in (0, white)]
    found = tuple(fill for fill in fills if fill)
    if not found:
        return None
    return Collar(found, (header.height, header.width), overview.valid.shape, grey_level)


def _grey_level(pixels: Pixels, valid: Mask, white: int) -> int:
    """The image's own values tell its depth, as 12 bits may lie in a collar of 65,535."""
    if pixels.dtype == np.uint8:
        return 1
    own = pixels[(valid > 0) & (pixels.max(axis=2) < white - _OFF_LEVELS_LOSSY)]
    return 1 << max(int(np.median(own)).bit_length() - 7, 0) if own.size else 1


def _with_outermost_pixels(
    pixels: Pixels, reader: ImageReader, nodata: float | None, lossy: bool, white: int, slack: int
) -> Pixels:
    """The overview with the image's outermost pixels, as a border may be thinner than a cell.

    They are only read where a corner shows that there may be one.
    """
    width, height = reader.width, reader.height
    if pixels.shape[:2] == (height, width):
        return pixels
    first, last = (reader.read(0, row, width, row + 1)[0][0] for row in (0, height - 1))
    corners = np.array([[first[0], first[-1], last[0], last[-1]]])
    suspect = (distance_from(corners, 0) <= slack) | (distance_from(corners, white) <= slack)
    if not lossy:
        suspect &= (corners != nodata).any(axis=2)
    if not suspect.any():
        return pixels
    down, across = (
        np.linspace(0, size - 1, cells).round().astype(np.intp)
        for size, cells in zip((height, width), pixels.shape, strict=False)
    )
    pixels = pixels.copy()
    pixels[0] = first[across]
    pixels[-1] = last[across]
    pixels[:, 0] = reader.read(0, 0, 1, height)[0][down, 0]
    pixels[:, -1] = reader.read(width - 1, 0, width, height)[0][down, 0]
    return pixels


def _fringe_of_nodata(overview: _Overview, level: int) -> Fill | None:
    """Compression scatters values that are not quite nodata along the collar."""
    flat = distance_from(overview.pixels, level) == 0
    cells = np.zeros_like(flat)
    for region, contact, in_corner in _regions(flat, _rim(flat.shape)):
        if in_corner or contact >= _CORNER_SHARE:
            cells |= region
    if not (cells.any() and _is_frayed(overview, cells, level)):
        return None
    return Fill(level, _LOSSY_NOISE, True, np.packbits(cells, axis=1))


def _undeclared(overview: _Overview, extreme: int, slack: int, nodata: float | None) -> Fill | None:
    """A fill near black or near white that counts as image."""
    pixels = overview.pixels
    outside = _beside_the_outside(overview.valid)
    near = overview.valid & (distance_from(pixels, extreme) <= slack)
    values = pixels[near & outside]
    values = values[values != nodata]
    if not values.size:
        return None
    level = int(np.bincount(values).argmax())
    noise = _LOSSY_NOISE if overview.lossy else 0
    flat = overview.valid & (distance_from(pixels, level) <= noise)

    cells = np.zeros_like(flat)
    small_corners = np.zeros_like(flat)
    for region, contact, in_corner in _regions(flat, outside):
        if contact < (_CORNER_SHARE if in_corner else _EDGE_SHARE):
            small_corners |= region & in_corner
        elif (
            _is_cut(region, overview.valid & ~flat)
            and _is_abrupt(overview, region, level)
            and _is_flat(overview, region, level, noise)
        ):
            cells |= region
    if not cells.any():
        return None
    frayed = _is_frayed(overview, cells, level)
    return Fill(level, noise, frayed, np.packbits(cells | small_corners, axis=1))


def _rim(shape: tuple[int, ...]) -> Cells:
    rim = np.ones(shape, bool)
    rim[1:-1, 1:-1] = False
    return rim


def _beside_the_outside(valid: Cells) -> Cells:
    """The cells at the image's edge, or next to nodata that reaches the edge."""
    rim = _rim(valid.shape)
    _, labels = cv2.connectedComponents(as_mask(~valid))
    outside = np.isin(labels, labels[rim]) & ~valid
    return rim | (grown(as_mask(outside), 1) > 0)


def _regions(flat: Cells, outside: Cells) -> Iterator[tuple[Cells, float, bool]]:
    """The areas that may be a collar, their contact with the outside, and if they take a corner."""
    _, labels = cv2.connectedComponents(as_mask(flat))
    contacts = np.bincount(labels[outside & flat], minlength=1) / min(flat.shape)
    in_corners = set(labels[[0, 0, -1, -1], [0, -1, 0, -1]].tolist())
    for label in sorted({*np.flatnonzero(contacts >= _CORNER_SHARE).tolist(), *in_corners} - {0}):
        yield labels == label, float(contacts[label]), label in in_corners


def _is_cut(region: Cells, image: Cells) -> bool:
    """Whether an area lies round the image, or else is bounded by a few straight lines."""
    if not image.any():
        return False
    solid = _solid(as_mask(image))
    hull = np.zeros(image.shape, np.uint8)
    if solid.any():
        cv2.fillConvexPoly(hull, cv2.convexHull(cv2.findNonZero(solid)), (255,))
    if np.mean(hull[region] == 0) >= _LEAST_OUTSIDE_HULL:
        return True
    outlines, _ = cv2.findContours(as_mask(region), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    outline = cv2.approxPolyDP(outlines[0], _STRAIGHT_CELLS, closed=True)
    # A roof is straight too, but takes no corner of the image.
    return len(outline) <= _MOST_CORNERS and bool(region[[0, 0, -1, -1], [0, -1, 0, -1]].any())


def _solid(mask: Mask) -> Mask:
    """A mask without its specks and hairlines."""
    return np.asarray(cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8)), np.uint8)


def _is_abrupt(overview: _Overview, region: Cells, level: int) -> bool:
    levels = distance_from(overview.pixels, level) / overview.grey_level
    away = cv2.distanceTransform(as_mask(~region), cv2.DIST_C, 3)
    # A fringe lies between the flat part and the image, also where the file is now lossless.
    fringe_cells = FRINGE_PX * region.shape[0] / overview.reader.height
    if not _is_frayed(overview, region, level):
        fringe_cells = 0

    def step_at(cells: float) -> float:
        ring = overview.valid & (away > cells - 2) & (away <= cells)
        return float(np.median(levels[ring])) if ring.any() else 0.0

    near = step_at(_NEAR_CELLS + fringe_cells / 2)
    far = step_at(_FAR_CELLS + fringe_cells)
    return near >= _ABRUPT_LEVELS or near >= max(_LEAST_STEP_LEVELS, _LEVEL_SHARE * far)


def _is_flat(overview: _Overview, region: Cells, level: int, noise: int) -> bool:
    """Whether the image's own pixels have the one value, where the area is widest."""
    depth = cv2.distanceTransform(as_mask(region), cv2.DIST_C, 3)
    row, column = np.unravel_index(depth.argmax(), depth.shape)
    cell_px = overview.reader.height / region.shape[0]
    reach_px = min(int((float(depth.max()) - 1) * cell_px / 2), _PROBE_PX)
    if reach_px == 0:
        return True  # a thin border, of which the overview has the very pixels
    probe = overview.probe(int(row), int(column), reach_px)
    return bool(np.mean(distance_from(probe, level) <= noise) >= _LEAST_FLAT_SHARE)


def _is_frayed(overview: _Overview, cells: Cells, level: int) -> bool:
    """Ringing is cut off at black and at white, which leaves specks of the fill beside it."""
    if overview.lossy:
        return True
    edge = np.argwhere((grown(as_mask(cells), 1) > 0) & ~cells)
    if not edge.size:
        return False
    row, column = edge[len(edge) // 2]
    flat = as_mask(distance_from(overview.probe(row, column, 2 * _PROBE_PX), level) == 0)
    solid = _solid(flat)
    specks = np.count_nonzero(flat & ~grown(solid, 1) & grown(solid, FRINGE_PX))
    edge_px = np.count_nonzero(grown(solid, 1) & ~solid)
    return bool(specks > _LEAST_SPECKS * edge_px)
