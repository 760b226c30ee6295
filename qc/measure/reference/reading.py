"""Large grey windows of a tile, and of the reference on that tile's pixels. NaN is no image."""

import math
from collections.abc import Sequence
from contextlib import closing
from itertools import product

import cv2
import numpy as np
import shapely
from affine import Affine

from qc.engine.sources import Source
from qc.formats.image_reader import ImageReader
from qc.formats.pixels import intensity_of
from qc.measure.reference.texture import Floats, reduced
from rules.evidence.header import apply

Box = tuple[int, int, int, int]  # left, top, right and bottom

# Whole blocks of any usual file, so that none is decoded twice.
_CHUNK_ROWS = 1024
_CHUNK_COLUMNS = 4096
_NODE_STEP = 32  # pixels between the places that are projected exactly
_ALIGNED_PX = 0.01
_ALIASING_SCALE = 1.25  # source pixels to one, beyond which the source is blurred first
_BLUR_PER_PX = 0.45


def read_grey(source: Source, box: Box, reduction: int) -> Floats:
    """A box of an image, in pixels that are block means of the image's own."""
    left, top, right, bottom = box
    grey = np.empty((bottom - top, right - left), np.float32)
    chunks = product(
        _cuts(top, bottom, max(_CHUNK_ROWS // reduction, 1)),
        _cuts(left, right, max(_CHUNK_COLUMNS // reduction, 1)),
    )
    with closing(ImageReader(source.path, source.header, source.nodata)) as reader:
        for (y0, y1), (x0, x1) in chunks:
            bands, valid = reader.read(*(edge * reduction for edge in (x0, y0, x1, y1)))
            chunk = intensity_of(bands).astype(np.float32)
            if valid is not None:
                chunk[valid == 0] = np.nan
            grey[y0 - top : y1 - top, x0 - left : x1 - left] = reduced(chunk, reduction)
    return grey


def _cuts(start: int, end: int, step: int) -> list[tuple[int, int]]:
    """A range, cut at the multiples of a step."""
    return [(max(at, start), min(at + step, end)) for at in range(start - start % step, end, step)]


def _ground_of(box: Box, placement: Affine) -> shapely.Polygon:
    """Where a box of pixels lies."""
    corners = shapely.box(*box).exterior.coords
    return shapely.Polygon([apply(placement, *corner) for corner in corners])


def read_onto(sources: Sequence[Source], box: Box, placement: Affine) -> Floats:
    """Some images on a box of the pixels that `placement` puts on the ground."""
    left, top, right, bottom = box
    grey = np.full((bottom - top, right - left), np.nan, np.float32)
    # An image that only touches the box is not worth decoding.
    inner = _ground_of((left + 1, top + 1, right - 1, bottom - 1), placement)
    for source in sources:
        if source.footprint.intersects(inner):
            _fill(grey, source, box, placement)
    return grey


def _fill(grey: Floats, source: Source, box: Box, placement: Affine) -> None:
    """Put an image into the pixels that have none yet."""
    columns, rows = _nodes(source, box, placement)
    if not (np.isfinite(columns).all() and np.isfinite(rows).all()):
        return
    scale = math.hypot(columns[0, 1] - columns[0, 0], rows[0, 1] - rows[0, 0]) / _NODE_STEP
    reduction = 1 << max(math.floor(math.log2(scale) + _ALIGNED_PX), 0)
    across = _expanded((columns + 0.5) / reduction - 0.5, grey.shape)
    down = _expanded((rows + 0.5) / reduction - 0.5, grey.shape)
    width = source.header.width // reduction
    height = source.header.height // reduction
    wanted = (across >= -0.5) & (across <= width - 0.5) & (down >= -0.5) & (down <= height - 0.5)
    wanted &= np.isnan(grey)
    if not wanted.any():
        return
    left, right = _reach(across, wanted, width)
    top, bottom = _reach(down, wanted, height)
    image = read_grey(source, (left, top, right, bottom), reduction)
    if (spare := (scale / reduction) ** 2 - _ALIASING_SCALE**2) > 0:
        image = cv2.GaussianBlur(image, (0, 0), _BLUR_PER_PX * math.sqrt(spare))
    across -= left
    down -= top
    aligned = all(np.abs(own - np.rint(own)).max() < _ALIGNED_PX for own in (across[0], down[:, 0]))
    kernel = cv2.INTER_NEAREST if aligned else cv2.INTER_CUBIC
    warped = cv2.remap(image, across, down, kernel, borderMode=cv2.BORDER_REPLICATE)
    np.copyto(grey, warped, where=wanted)


def _nodes(source: Source, box: Box, placement: Affine) -> tuple[Floats, Floats]:
    """The source's column and row at the middles of coarse cells, with one more all round."""
    left, top, right, bottom = box
    across = np.arange(left - _NODE_STEP / 2, right + 2 * _NODE_STEP, _NODE_STEP)
    down = np.arange(top - _NODE_STEP / 2, bottom + 2 * _NODE_STEP, _NODE_STEP)
    column, row = np.meshgrid(across, down)
    x = placement.a * column + placement.b * row + placement.c
    y = placement.d * column + placement.e * row + placement.f
    return source.locate(x, y, 0.0)


def _expanded(nodes: Floats, shape: tuple[int, ...]) -> Floats:
    full = cv2.resize(nodes.astype(np.float32), None, fx=_NODE_STEP, fy=_NODE_STEP)
    return full[_NODE_STEP:, _NODE_STEP:][: shape[0], : shape[1]]


def _reach(positions: Floats, wanted: Floats, size: int) -> tuple[int, int]:
    """The first pixel that some positions fall in, and the one after the last."""
    least, most, _, _ = cv2.minMaxLoc(positions, wanted.view(np.uint8))
    return min(max(round(least), 0), size - 1), min(round(most) + 1, size)
