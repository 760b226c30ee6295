"""Finding the collar of a ready orthophoto, and telling it from dark water and bright roofs."""

import math
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from qc.engine.collar_shape import (
    CORNER_SHARE,
    CORNERS,
    EDGE_SHARE,
    Cells,
    Shape,
    areas_of,
    collar_among,
    hull_of,
    joined_to,
    rim_of,
    shape_of,
    solid,
    stands_out,
    widened,
    without_roofs,
)
from qc.formats.collar import (
    FRINGE_PX,
    Collar,
    Fill,
    border_width,
    distance_from,
    from_each_side,
    grown,
    may_border,
    may_ring,
)
from qc.formats.image_reader import ImageReader
from qc.formats.pixels import Mask, Pixels, as_mask, intensity_of
from rules.evidence.header import Header

_OFF_LEVELS = 2  # by which a fill may miss black or white
_OFF_LEVELS_LOSSY = 4
_LOSSY_NOISE = 1  # within one flat area
_CONTRAST_PER_RIPPLE = 8  # most ringing is this many times weaker than the edge that causes it

# Clipped shadow and glare fade into the image. Beside a collar, the image begins at once.
_NEAR_CELLS, _FAR_CELLS = 3, 12
_ABRUPT_LEVELS = 28  # of 255
_LEAST_STEP_LEVELS = 6  # enough where the image gets no farther from the fill, as over water
_LEVEL_SHARE = 0.7

_LEAST_FLAT_SHARE = 0.98  # of the pixels in a probe. Water is only flat in an overview.
_PROBE_PX = 32  # from a probe's middle to its side
_LEAST_SPECKS = 0.1  # per pixel of the edge, where a lossless file was once compressed


class CollarSearch(NamedTuple):
    """What an orthophoto has besides its nodata value and its mask."""

    collar: Collar | None
    doubtful: bool  # at its edge, collar cannot be told from burnt-out or black ground


@dataclass(frozen=True, eq=False)
class _Overview:
    """An image in cells, and the way to its own pixels."""

    pixels: Pixels
    valid: Cells
    reader: ImageReader
    lossy: bool
    grey_level: int

    @property
    def fringe_cells(self) -> int:
        """How wide a fringe may be."""
        return math.ceil(FRINGE_PX * self.valid.shape[0] / self.reader.height)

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
) -> CollarSearch:
    """From an overview and its valid cells."""
    white = (1 << max(int(pixels.max()).bit_length(), 8)) - 1
    grey_level = _grey_level(pixels, valid, white)
    slack = _OFF_LEVELS_LOSSY if header.lossy else _OFF_LEVELS
    fills = []
    with closing(ImageReader(path, header, None)) as reader:
        corners = _corners(reader)
        borders = _thin_borders(reader, corners, white, grey_level, header.lossy)
        if _may_have_border(corners, nodata, header.lossy, white, slack):
            pixels = _with_outermost_pixels(pixels, reader)
        overview = _Overview(pixels, valid > 0, reader, header.lossy, grey_level)
        if nodata in (0, white):
            fills.append(_fringe_of_nodata(overview, int(nodata)))
        doubtful = False
        for extreme in (0, white):
            fill, has_doubt = _undeclared(overview, extreme, slack, nodata)
            fills.append(fill)
            doubtful |= has_doubt
    found = tuple(fill for fill in fills if fill)
    if not (found or any(borders)):
        return CollarSearch(None, doubtful)
    size = header.height, header.width
    return CollarSearch(Collar(found, size, overview.valid.shape, grey_level, borders), doubtful)


def _grey_level(pixels: Pixels, valid: Mask, white: int) -> int:
    """The image's own values tell its depth, as 12 bits may lie in a collar of 65,535."""
    if pixels.dtype == np.uint8:
        return 1
    own = pixels[(valid > 0) & (pixels.max(axis=2) < white - _OFF_LEVELS_LOSSY)]
    return 1 << max(int(np.median(own)).bit_length() - 7, 0) if own.size else 1


def _corners(reader: ImageReader) -> Pixels:
    """The four corner pixels. They show cheaply whether there can be a thin border."""
    first, last = (
        reader.read(0, row, reader.width, row + 1)[0][0] for row in (0, reader.height - 1)
    )
    return np.array([[first[0], first[-1], last[0], last[-1]]])


def _thin_borders(
    reader: ImageReader, corners: Pixels, white: int, grey_level: int, lossy: bool
) -> tuple[int, ...]:
    """The widths of borders so thin that compression has left nothing of them flat."""
    levels = [level for level in (0, white) if may_border(intensity_of(corners), level, grey_level)]
    width, height = reader.width, reader.height
    depth = FRINGE_PX + 1
    if not levels or min(width, height) <= 2 * depth:
        return (0, 0, 0, 0)
    windows = (
        (0, 0, width, depth),
        (0, height - depth, width, height),
        (0, 0, depth, height),
        (width - depth, 0, width, height),
    )
    widths = []
    for side, window in enumerate(windows):
        pixels, shown = reader.read(*window)
        strip = from_each_side(intensity_of(np.ascontiguousarray(pixels)))[side]
        is_masked = shown is not None and not from_each_side(shown)[side][0].any()
        # In a file that was never compressed, a border is flat and is traced like any collar.
        is_clean = not lossy and np.mean(strip[0] == np.median(strip[0])) >= _LEAST_FLAT_SHARE
        if is_masked or is_clean:
            widths.append(0)
        else:
            widths.append(max(border_width(strip, level, grey_level) for level in levels))
    return tuple(widths)


def _may_have_border(
    corners: Pixels, nodata: float | None, lossy: bool, white: int, slack: int
) -> bool:
    suspect = (distance_from(corners, 0) <= slack) | (distance_from(corners, white) <= slack)
    if not lossy:
        suspect &= (corners != nodata).any(axis=2)
    return bool(suspect.any())


def _with_outermost_pixels(pixels: Pixels, reader: ImageReader) -> Pixels:
    """The overview with the image's outermost pixels, as a border may be thinner than a cell."""
    width, height = reader.width, reader.height
    if pixels.shape[:2] == (height, width):
        return pixels
    down, across = (
        np.linspace(0, size - 1, cells).round().astype(np.intp)
        for size, cells in zip((height, width), pixels.shape, strict=False)
    )
    pixels = pixels.copy()
    pixels[0] = reader.read(0, 0, width, 1)[0][0, across]
    pixels[-1] = reader.read(0, height - 1, width, height)[0][0, across]
    pixels[:, 0] = reader.read(0, 0, 1, height)[0][down, 0]
    pixels[:, -1] = reader.read(width - 1, 0, width, height)[0][down, 0]
    return pixels


def _fringe_of_nodata(overview: _Overview, level: int) -> Fill | None:
    """Compression scatters values that are not quite nodata along the collar."""
    flat = distance_from(overview.pixels, level) == 0
    cells = np.zeros_like(flat)
    for area in areas_of(flat, rim_of(flat)):
        if area.in_corner or area.contact >= CORNER_SHARE:
            cells |= area.cells
    if not (cells.any() and _is_frayed(overview, cells, level)):
        return None
    return _frayed_fill(overview, cells, level)


def _undeclared(
    overview: _Overview, extreme: int, slack: int, nodata: float | None
) -> tuple[Fill | None, bool]:
    """A fill near black or near white that counts as image, and whether its extent is in doubt."""
    pixels = overview.pixels
    valid = overview.valid
    rim = rim_of(valid)
    outside = rim | widened(joined_to(rim, ~valid), 1)
    values = pixels[valid & outside & (distance_from(pixels, extreme) <= slack)]
    values = values[values != nodata]
    if not values.size:
        return None, False
    level = int(np.bincount(values).argmax())
    noise = _LOSSY_NOISE if overview.lossy else 0
    flat = valid & (distance_from(pixels, level) <= noise)
    core = flat
    if overview.lossy:
        flat = _with_ripples(overview, flat, level)

    by_shape = {shape: np.zeros_like(flat) for shape in Shape}
    small_corners = np.zeros_like(flat)
    for area in areas_of(flat, outside):
        # Ripples must not make the corner of a bright roof as long as a collar.
        core_contact = np.count_nonzero(area.cells & core & outside) / min(flat.shape)
        if area.contact >= EDGE_SHARE or (area.is_long and core_contact >= CORNER_SHARE):
            if found := _as_fill(overview, area.cells, flat, outside, level, noise):
                by_shape[found[0]] |= found[1]
        elif area.in_corner:
            small_corners |= area.cells

    cells, doubtful = collar_among(by_shape, flat, outside & valid)
    if not cells.any():
        return None, doubtful
    if stands_out(cells | small_corners, flat):
        cells = cells | small_corners
    if _is_frayed(overview, cells, level):
        return _frayed_fill(overview, cells, level), doubtful
    return Fill(level, noise, False, np.packbits(cells, axis=1)), doubtful


def _with_ripples(overview: _Overview, flat: Cells, level: int) -> Cells:
    """Where a collar is narrower than its fringe, compression leaves only specks of it flat."""
    distance = distance_from(intensity_of(overview.pixels), level)
    ripples = distance <= grown(distance, _NEAR_CELLS) // _CONTRAST_PER_RIPPLE
    ripples |= distance <= _OFF_LEVELS_LOSSY * overview.grey_level
    ripples &= widened(flat, overview.fringe_cells)
    return joined_to(flat, flat | (ripples & overview.valid))


def _as_fill(
    overview: _Overview, area: Cells, flat: Cells, outside: Cells, level: int, noise: int
) -> tuple[Shape, Cells] | None:
    """A flat area's shape, and its cells without roofs. None if it is plainly ground."""
    image = overview.valid & ~flat
    frayed = _is_frayed(overview, area, level)
    if frayed:
        fringe = widened(area, overview.fringe_cells) | _along_the_edge(overview)
        image &= ~(fringe & _ringing(overview, level))
    hull = hull_of(image)
    area = without_roofs(area, image, hull)
    is_fill = (
        image.any()
        and _is_abrupt(overview, area, level, overview.fringe_cells if frayed else 0)
        and _is_flat(overview, area, level, noise)
    )
    return (shape_of(area, hull, flat, outside, frayed), area) if is_fill else None


def _frayed_fill(overview: _Overview, cells: Cells, level: int) -> Fill:
    """Where a collar thins out along the image's edge, all of it rings."""
    seeds = widened(cells, 1)
    seeds[CORNERS] |= distance_from(overview.pixels, level)[CORNERS] <= _OFF_LEVELS_LOSSY
    tips = joined_to(seeds, _along_the_edge(overview) & _ringing(overview, level))
    return Fill(level, _LOSSY_NOISE, True, np.packbits(cells | tips, axis=1))


def _along_the_edge(overview: _Overview) -> Cells:
    return widened(rim_of(overview.valid), overview.fringe_cells)


def _ringing(overview: _Overview, level: int) -> Cells:
    distance = distance_from(overview.pixels, level)
    return may_ring(distance, overview.fringe_cells, overview.grey_level) > 0


def _is_abrupt(overview: _Overview, area: Cells, level: int, fringe_cells: int) -> bool:
    levels = distance_from(overview.pixels, level) / overview.grey_level
    away = cv2.distanceTransform(as_mask(~area), cv2.DIST_C, 3)

    def step_at(cells: float) -> float:
        ring = overview.valid & (away > cells - 2) & (away <= cells)
        return float(np.median(levels[ring])) if ring.any() else 0.0

    near = step_at(_NEAR_CELLS + fringe_cells / 2)
    far = step_at(_FAR_CELLS + fringe_cells)
    return near >= _ABRUPT_LEVELS or near >= max(_LEAST_STEP_LEVELS, _LEVEL_SHARE * far)


def _is_flat(overview: _Overview, area: Cells, level: int, noise: int) -> bool:
    """Whether the image's own pixels have the one value, where the area is widest."""
    depth = cv2.distanceTransform(as_mask(area), cv2.DIST_C, 3)
    row, column = np.unravel_index(depth.argmax(), depth.shape)
    cell_px = overview.reader.height / area.shape[0]
    depth_px = (float(depth.max()) - 1) * cell_px
    if overview.lossy:
        depth_px -= FRINGE_PX
    reach_px = min(int(depth_px / 2), _PROBE_PX)
    if reach_px <= 0:
        return True  # too thin to probe: the overview has its very pixels, or all of it rings
    probe = overview.probe(int(row), int(column), reach_px)
    return bool(np.mean(distance_from(probe, level) <= noise) >= _LEAST_FLAT_SHARE)


def _is_frayed(overview: _Overview, cells: Cells, level: int) -> bool:
    """Ringing is cut off at black and at white, which leaves specks of the fill beside it."""
    if overview.lossy:
        return True
    edge = np.argwhere(widened(cells, 1) & ~cells)
    if not edge.size:
        return False
    row, column = edge[len(edge) // 2]
    flat = distance_from(overview.probe(row, column, 2 * _PROBE_PX), level) == 0
    fill = solid(flat)
    specks = np.count_nonzero(flat & ~widened(fill, 1) & widened(fill, FRINGE_PX))
    edge_px = np.count_nonzero(widened(fill, 1) & ~fill)
    return bool(specks > _LEAST_SPECKS * edge_px)
