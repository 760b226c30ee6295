"""Which pixels hold image, and the exact histograms of those that do.

The two go together. Histograms show cheaply where nodata or a collar can be, and what turns out to
be a collar is taken out of them.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import cv2
import numpy as np

from qc.formats.pixels import Mask, Pixels
from qc.measure.pixels import fills
from qc.measure.pixels.chunks import Chunk
from qc.measure.pixels.fills import FillColour, Surround
from qc.measure.pixels.regions import Box, ChunkRegions, Labels, Region, RegionJoiner, find_regions
from qc.measure.pixels.specks import Truth, clipped_specks
from rules.evidence.header import Header
from rules.evidence.histogram import Histogram
from rules.evidence.pixels import INTENSITY, Collar, Patch, Voids

_MOST_SAMPLES = 10
_LEAST_WHITE = 1023  # of 10 bits, the least depth that is stored in 16
_EXACT_COUNTS = 1 << 24  # OpenCV counts in float32


@dataclass(frozen=True)
class ChunkVoids:
    """What is kept of a chunk."""

    histograms: list[Histogram]  # of the bands, then of intensity
    declared: ChunkRegions[bool] | None  # with whether each piece is a clipped speck
    clipped_pixels: int
    fills: dict[FillColour, ChunkRegions[Surround]]
    near_fills: dict[FillColour, ChunkRegions[Surround]]  # one level off nodata, black or white
    partial_pixels: int
    partial_sample: tuple[int, int] | None


def find_voids(chunk: Chunk, header: Header) -> tuple[ChunkVoids, Mask | None, Mask | None]:
    """A chunk's voids, its valid pixels, and those of them that are no flat black or white."""
    nodata = _nodata_level(header)
    void, histograms = _declared_void(chunk, nodata)
    valid = None if void is None else ~void
    *bands, intensity = histograms

    flat_areas: dict[FillColour, ChunkRegions[Surround]] = {}
    usable = valid
    levels: dict[FillColour, int] = {"black": 0, "white": _white_level(header, intensity)}
    for colour, level in levels.items():
        if found := fills.find_fill(chunk, intensity, valid, level, header):
            flat_areas[colour], flat = found
            usable = ~flat if usable is None else usable & ~flat

    near_areas: dict[FillColour, ChunkRegions[Surround]] = {}
    if nodata is not None:
        levels[fills.colour_of(nodata, levels["white"])] = nodata
    for colour, level in levels.items():
        if near := fills.find_near_fill(chunk, intensity, usable, level):
            near_areas[colour] = near

    partial_pixels = 0
    partial_sample = None
    if nodata is not None and any(_holds(band, nodata) for band in bands):
        partial_pixels, partial_sample = _partial_nodata(chunk, nodata, valid)

    declared = None
    clipped_pixels = 0
    if void is not None:
        white = _white_level(header, intensity)
        specks = clipped_specks(chunk, void, nodata, white)
        clipped_pixels = int(np.count_nonzero(specks))
        declared = find_regions(void, chunk.row, chunk.column, partial(_is_speck, specks))
    voids = ChunkVoids(
        histograms, declared, clipped_pixels, flat_areas, near_areas, partial_pixels, partial_sample
    )
    return voids, valid, usable


class TileVoids:
    """Joins the voids and histograms of a tile's chunks, which must arrive in order."""

    def __init__(self, header: Header) -> None:
        self._names = (*header.bands.names, INTENSITY)
        self._lossy = header.lossy
        self._shorter_side = min(header.width, header.height)
        self._histograms = [Histogram.of(np.zeros(0))] * len(self._names)
        self._declared: RegionJoiner[bool] = RegionJoiner(header.width, header.height)
        self._fills: dict[FillColour, RegionJoiner[Surround]] = {
            "black": RegionJoiner(header.width, header.height),
            "white": RegionJoiner(header.width, header.height),
        }
        self._near_fills: dict[FillColour, RegionJoiner[Surround]] = defaultdict(
            partial(RegionJoiner, header.width, header.height)
        )
        self._clipped_pixels = 0
        self._partial_pixels = 0
        self._partial_samples: list[tuple[int, int]] = []

    def add(self, chunk: ChunkVoids) -> None:
        """Take the next chunk."""
        pairs = zip(self._histograms, chunk.histograms, strict=True)
        self._histograms = [total + part for total, part in pairs]
        if chunk.declared:
            self._declared.add(chunk.declared)
        for colour, regions in chunk.fills.items():
            self._fills[colour].add(regions)
        for colour, regions in chunk.near_fills.items():
            self._near_fills[colour].add(regions)
        self._clipped_pixels += chunk.clipped_pixels
        self._partial_pixels += chunk.partial_pixels
        if chunk.partial_sample and len(self._partial_samples) < _MOST_SAMPLES:
            self._partial_samples.append(chunk.partial_sample)

    def finish(self) -> tuple[Voids, dict[str, Histogram]]:
        """Settle which fills are collars. The histograms, by name, are without those."""
        histograms = self._histograms
        collars = []
        black_patches = []
        for colour, joiner in self._fills.items():
            regions = joiner.finish()
            for region in regions.at_edge + regions.largest_inside:
                if found := fills.as_collar(region, colour, self._shorter_side, self._lossy):
                    collar, its_histograms = found
                    collars.append(collar)
                    pairs = zip(histograms, its_histograms, strict=True)
                    histograms = [total - part for total, part in pairs]
                elif (
                    colour == "black"
                    and fills.undeclared_pixels(region) >= fills.LEAST_PATCH
                    and fills.is_abrupt(region)
                ):
                    black_patches.append(region.patch())
        for collar, its_histograms in list(self._near_collars(collars)):
            collars.append(collar)
            pairs = zip(histograms, its_histograms, strict=True)
            histograms = [total - part for total, part in pairs]
        declared = self._declared.finish()
        at_edge = [piece for region in declared.at_edge for piece in region.pieces]
        voids = Voids(
            clipped_pixels=self._clipped_pixels - sum(own.pixels for own in at_edge if own.detail),
            hole_pixels=declared.inside_pixels,
            hole_count=declared.inside_count,
            holes=tuple(map(_hole, declared.largest_inside)),
            at_edge=tuple(map(_hole, declared.at_edge)),
            collars=tuple(collars),
            black_patches=tuple(black_patches),
            partial_pixels=self._partial_pixels,
            partial_samples=tuple(self._partial_samples),
        )
        return voids, dict(zip(self._names, histograms, strict=True))

    def _near_collars(self, collars: list[Collar]) -> Iterator[tuple[Collar, list[Histogram]]]:
        """The collars that are one level off, unless they may be counted as another's fringe."""
        fringed = [collar.patch.outline for collar in collars if collar.fringe_pixels]
        for colour, joiner in self._near_fills.items():
            regions = joiner.finish()
            for region in regions.at_edge + regions.largest_inside:
                if found := fills.as_near_collar(region, colour, self._shorter_side):
                    distances = found[0].patch.outline.distance(fringed) if fringed else []
                    if all(distance > 2 * fills.FRINGE_REACH_PX for distance in distances):
                        yield found


def _declared_void(chunk: Chunk, nodata: int | None) -> tuple[Mask | None, list[Histogram]]:
    """The pixels that are masked or nodata, and the histograms of the rest."""
    unmasked = None if chunk.masked is None else ~chunk.masked
    histograms = _histograms(chunk, unmasked)
    if nodata is None or not all(_holds(band, nodata) for band in histograms[:-1]):
        return chunk.masked, histograms
    empty = chunk.where_all_bands(nodata, nodata)
    count = cv2.countNonZero(empty if unmasked is None else empty & unmasked)
    if not count:
        return chunk.masked, histograms
    void = empty if chunk.masked is None else chunk.masked | empty
    return void, [histogram - Histogram(nodata, np.array([count])) for histogram in histograms]


def _is_speck(specks: Truth, labels: Labels, label: int, box: Box) -> bool:
    return bool(specks[box].any() and specks[box][labels[box] == label].all())


def _hole(region: Region[bool]) -> Patch:
    return replace(region.patch(), clipped=all(piece.detail for piece in region.pieces))


def _nodata_level(header: Header) -> int | None:
    """The declared nodata value, if a pixel can have it."""
    value = header.nodata
    if value is None or header.bands.palette or header.bands.inverted:
        return None  # for those two, the decoder has masked it
    possible = 0 <= value <= np.iinfo(header.bands.dtype).max and value % 1 == 0
    return int(value) if possible else None


def _white_level(header: Header, intensity: Histogram) -> int:
    """The value of white. Undeclared 12-bit data in a 16-bit file has it at 4095."""
    top = (1 << header.bands.stored_bits) - 1
    brightest = intensity.max
    all_ones = brightest & (brightest + 1) == 0
    return brightest if all_ones and _LEAST_WHITE <= brightest < top else top


def _holds(histogram: Histogram, value: int) -> bool:
    return histogram.total > 0 and histogram.percent_within(value, value) > 0


def _histograms(chunk: Chunk, valid: Mask | None) -> list[Histogram]:
    bands = [_histogram(band, valid) for band in chunk.bands]
    return [*bands, bands[0] if len(bands) == 1 else _histogram(chunk.intensity, valid)]


def _histogram(layer: Pixels, valid: Mask | None) -> Histogram:
    levels = 256 if layer.dtype == np.uint8 else 65536
    step = max(1, _EXACT_COUNTS // layer.shape[1])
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
