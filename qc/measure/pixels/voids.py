"""Everything that is measured on one chunk."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Mask, Pixels, halved
from qc.measure.pixels import texture
from qc.measure.pixels.chunks import Chunk
from qc.measure.pixels.fills import FillColour, Surround, find_fill
from qc.measure.pixels.regions import ChunkRegions, find_regions
from qc.measure.pixels.sharpness import squared_differences
from rules.evidence.header import Header
from rules.evidence.histogram import Histogram


@dataclass(frozen=True)
class ChunkScan:
    """The small remains of a chunk."""

    row: int
    column: int
    histograms: list[Histogram]  # of the bands, then of intensity
    voids: ChunkRegions[None] | None
    fills: dict[FillColour, ChunkRegions[Surround]]
    partial_pixels: int
    partial_sample: tuple[int, int] | None
    differences: NDArray[np.float64]
    thumbnail: Pixels  # the displayed bands
    thumbnail_valid: Mask | None  # the valid share of each thumbnail pixel, 0 to 255
    # Intensity along the top, bottom, left and right; NaN where there is no image.
    borders: tuple[NDArray[np.float32], ...]
    texture: NDArray[np.float32]
    band_offset_px: float | None


def scan_chunk(chunk: Chunk, header: Header, reduction: int) -> ChunkScan:
    """Measure a chunk. The costly steps only run where the histograms show a need."""
    nodata = _nodata_level(header)
    void = chunk.masked
    valid = None if void is None else ~void
    histograms = _histograms(chunk, valid)
    if nodata is not None and all(_holds(h, nodata) for h in histograms[:-1]):
        empty = chunk.where_all_bands(nodata, nodata)
        if count := cv2.countNonZero(empty if valid is None else empty & valid):
            void = empty if void is None else void | empty
            valid = ~void
            histograms = [h - Histogram(nodata, np.array([count])) for h in histograms]

    fills: dict[FillColour, ChunkRegions[Surround]] = {}
    usable = valid
    white = _white_level(header, histograms[-1])
    levels: dict[FillColour, int] = {"black": 0, "white": white}
    for colour, level in levels.items():
        if found := find_fill(chunk, histograms[-1], valid, level, header.lossy):
            fills[colour], flat = found
            usable = ~flat if usable is None else usable & ~flat

    partial_pixels, partial_sample = 0, None
    if nodata is not None and any(_holds(h, nodata) for h in histograms[:-1]):
        partial_pixels, partial_sample = _partial_nodata(chunk, nodata, valid)

    borders = []
    for side in (np.s_[0], np.s_[-1], np.s_[:, 0], np.s_[:, -1]):
        tones = chunk.intensity[side].astype(np.float32)
        if usable is not None:
            tones[usable[side] == 0] = np.nan
        borders.append(tones)

    return ChunkScan(
        row=chunk.row,
        column=chunk.column,
        histograms=histograms,
        voids=None if void is None else find_regions(void, chunk.row, chunk.column, _no_detail),
        fills=fills,
        partial_pixels=partial_pixels,
        partial_sample=partial_sample,
        # A large tile has rows to spare. Seven keeps out of step with compression blocks.
        differences=squared_differences(chunk.intensity, usable, 7 if reduction >= 8 else 1),
        thumbnail=np.atleast_3d(halved(chunk.interleaved, reduction))[..., :3],
        thumbnail_valid=None if valid is None else halved(valid, reduction).astype(np.uint8),
        borders=tuple(borders),
        texture=texture.structure(chunk.intensity, valid, texture.cell_side(reduction)),
        band_offset_px=texture.band_offset(chunk.bands, usable)
        if _is_probed(chunk, header)
        else None,
    )


def _is_probed(chunk: Chunk, header: Header) -> bool:
    """Whether a chunk holds one of nine places, spread over the tile, where bands are compared."""
    height, width = chunk.intensity.shape
    places = (
        (header.height * (2 * i + 1) // 18, header.width * (2 * (4 * i % 9) + 1) // 18)
        for i in range(9)
    )
    return any(0 <= y - chunk.row < height and 0 <= x - chunk.column < width for y, x in places)


def _no_detail(*_: object) -> None:
    return None


def _nodata_level(header: Header) -> int | None:
    """The declared nodata value, if a pixel can have it."""
    value, top = header.nodata, np.iinfo(header.bands.dtype).max
    if value is None or header.bands.palette or not 0 <= value <= top or value % 1:
        return None
    return int(value)


def _white_level(header: Header, intensity: Histogram) -> int:
    """The value of white. Undeclared 12-bit data in a 16-bit file has it at 4095."""
    top = (1 << header.bands.stored_bits) - 1
    brightest = intensity.max
    return brightest if 1023 <= brightest < top and brightest & (brightest + 1) == 0 else top


def _holds(histogram: Histogram, value: int) -> bool:
    return histogram.total > 0 and histogram.percent_within(value, value) > 0


def _histograms(chunk: Chunk, valid: Mask | None) -> list[Histogram]:
    bands = [_histogram(band, valid) for band in chunk.bands]
    return [*bands, bands[0] if len(bands) == 1 else _histogram(chunk.intensity, valid)]


def _histogram(layer: Pixels, valid: Mask | None) -> Histogram:
    levels = 256 if layer.dtype == np.uint8 else 65536
    # OpenCV counts in float32, which is exact up to 2**24 pixels.
    step = max(1, (1 << 24) // layer.shape[1])
    counts = np.zeros(levels, np.int64)
    for row in range(0, layer.shape[0], step):
        mask = None if valid is None else valid[row : row + step]
        part = cv2.calcHist([layer[row : row + step]], [0], mask, [levels], [0, levels])
        counts += part.ravel().astype(np.int64)
    return Histogram.from_counts(counts)


def _partial_nodata(chunk: Chunk, nodata: int, valid: Mask | None) -> tuple[int, tuple[int, int]]:
    hit = chunk.bands[0] == nodata
    for band in chunk.bands[1:]:
        hit |= band == nodata
    if valid is not None:
        hit &= valid > 0
    row, column = divmod(int(hit.argmax()), hit.shape[1])
    return int(np.count_nonzero(hit)), (chunk.column + column, chunk.row + row)
