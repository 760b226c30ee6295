"""The one pass over a tile's pixels."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np
from affine import Affine
from numpy.typing import NDArray
from rasterio.features import rasterize

from qc.formats.raster import open_raster, read_window, verify_blocks
from qc.measure.pixels import fills, sharpness
from qc.measure.pixels.chunks import chunk_plan, read_chunk
from qc.measure.pixels.regions import RegionJoiner
from qc.measure.pixels.screening import screen_texture, screen_weather
from qc.measure.pixels.texture import cell_side
from qc.measure.pixels.thumbnail import Thumbnail
from qc.measure.pixels.voids import ChunkScan, scan_chunk
from rules.evidence.header import Header
from rules.evidence.histogram import Histogram, depth_for
from rules.evidence.pixels import (
    INTENSITY,
    TONE_CELLS,
    BandFigures,
    Candidate,
    PixelEvidence,
    Voids,
)

_EDGE_STRETCHES = 16
_MOST_SAMPLES = 10


@dataclass(frozen=True)
class Scan:
    """A tile's evidence, and the bulkier parts that are merged into the lot's and dropped."""

    pixels: PixelEvidence
    histograms: dict[str, Histogram]
    thumbnail: Thumbnail


def scan_span(
    path: Path, header: Header, span: range, advance: Callable[[int], object] | None = None
) -> list[ChunkScan]:
    """Decode and measure some rows of a tile. Raises `UnreadableError`."""
    layout, scans = chunk_plan(header), []
    with open_raster(path) as dataset:
        for window in layout.windows(span):
            if header.bands.measurable:
                scans.append(
                    scan_chunk(read_chunk(dataset, header, window), header, layout.reduction)
                )
            else:
                read_window(dataset, window)
            if advance:
                advance(window.width * window.height)
        if span.stop == header.height:
            verify_blocks(dataset)
    return scans


def scan_tile(path: Path, header: Header) -> Scan:
    """Measure a whole tile in this thread. Raises `UnreadableError`."""
    builder = ScanBuilder(header)
    for span in chunk_plan(header).spans:
        builder.add(scan_span(path, header, span))
    return builder.finish()


class ScanBuilder:
    """Merges the chunks of a tile, which must arrive in order."""

    def __init__(self, header: Header) -> None:
        self._header, self._reduction = header, chunk_plan(header).reduction
        width, height, names = header.width, header.height, header.bands.names
        self._histograms = [Histogram.of(np.zeros(0))] * (len(names) + 1)
        self._voids: RegionJoiner[None] = RegionJoiner(width, height)
        self._fills: dict[fills.FillColour, RegionJoiner[fills.Surround]] = {
            "black": RegionJoiner(width, height),
            "white": RegionJoiner(width, height),
        }
        self._partial_pixels = 0
        self._partial_samples: list[tuple[int, int]] = []
        self._differences = sharpness.no_differences()
        shape = -(-height // self._reduction), -(-width // self._reduction)
        self._thumbnail = np.zeros((*shape, min(len(names), 3)), np.uint16)
        self._valid_share = np.full(shape, 255, np.uint8)
        self._cell = cell_side(self._reduction)
        self._texture = np.full((height // self._cell, width // self._cell, 3), np.nan, np.float32)
        self._band_offsets: list[float] = []
        self._edges = [np.empty(side, np.float32) for side in (width, width, height, height)]

    def add(self, chunks: Iterable[ChunkScan]) -> None:
        """Take the next chunks."""
        for chunk in chunks:
            pairs = zip(self._histograms, chunk.histograms, strict=True)
            self._histograms = [total + part for total, part in pairs]
            if chunk.voids:
                self._voids.add(chunk.voids)
            for colour, regions in chunk.fills.items():
                self._fills[colour].add(regions)
            self._partial_pixels += chunk.partial_pixels
            if chunk.partial_sample and len(self._partial_samples) < _MOST_SAMPLES:
                self._partial_samples.append(chunk.partial_sample)
            self._differences += chunk.differences
            self._paste(chunk)
            y, x = chunk.row // self._cell, chunk.column // self._cell
            self._texture[y : y + len(chunk.texture), x : x + chunk.texture.shape[1]] = (
                chunk.texture
            )
            if chunk.band_offset_px is not None:
                self._band_offsets.append(chunk.band_offset_px)

    def _paste(self, chunk: ChunkScan) -> None:
        y, x = chunk.row // self._reduction, chunk.column // self._reduction
        box = np.s_[y : y + chunk.thumbnail.shape[0], x : x + chunk.thumbnail.shape[1]]
        self._thumbnail[box] = chunk.thumbnail
        if chunk.thumbnail_valid is not None:
            self._valid_share[box] = chunk.thumbnail_valid
        right, bottom = chunk.column + chunk.borders[0].size, chunk.row + chunk.borders[2].size
        columns, rows = slice(chunk.column, right), slice(chunk.row, bottom)
        sides = (
            (chunk.row == 0, columns),
            (bottom == self._header.height, columns),
            (chunk.column == 0, rows),
            (right == self._header.width, rows),
        )
        for edge, border, (outermost, along) in zip(self._edges, chunk.borders, sides, strict=True):
            if outermost:
                edge[along] = border

    def finish(self) -> Scan:
        """The tile's evidence, once every chunk is in."""
        header, voids = self._header, self._finish_voids()
        histograms = dict(zip((*header.bands.names, INTENSITY), self._histograms, strict=True))
        valid_pixels = histograms[INTENSITY].total
        bits = header.bands.declared_bits or depth_for(max(h.max for h in histograms.values()))
        imaged = self._imaged(voids)
        pixels = PixelEvidence(
            valid_pixels=valid_pixels,
            figures={name: BandFigures.of(h) for name, h in histograms.items() if h.total},
            voids=voids,
            blur_px=sharpness.blur_px(self._differences, bits),
            tone_cells=self._tone_cells(imaged),
            candidates=self._screen(imaged, bits),
            band_offset_px=round(median(self._band_offsets), 2) if self._band_offsets else None,
            tone_edges=tuple(
                tuple(map(_mean_tone, np.array_split(edge, _EDGE_STRETCHES)))
                for edge in self._edges
            ),
        )
        thumbnail = Thumbnail.of(self._thumbnail, self._valid_share >= 128, bits, self._reduction)
        return Scan(pixels, histograms, thumbnail)

    def _finish_voids(self) -> Voids:
        """Settle which fills are collars, and take those out of the histograms."""
        collars, black_patches = [], []
        shorter_side = min(self._header.width, self._header.height)
        for colour, joiner in self._fills.items():
            regions = joiner.finish()
            for region in regions.at_edge + regions.largest_inside:
                if found := fills.as_collar(region, colour, shorter_side):
                    collars.append(found[0])
                    pairs = zip(self._histograms, found[1], strict=True)
                    self._histograms = [total - part for total, part in pairs]
                elif (
                    colour == "black"
                    and fills.undeclared_pixels(region) >= fills.LEAST_PATCH
                    and fills.is_abrupt(region)
                ):
                    black_patches.append(region.patch())
        declared = self._voids.finish()
        return Voids(
            hole_pixels=declared.inside_pixels,
            hole_count=declared.inside_count,
            holes=tuple(region.patch() for region in declared.largest_inside),
            at_edge=tuple(region.patch() for region in declared.at_edge),
            collars=tuple(collars),
            black_patches=tuple(black_patches),
            partial_pixels=self._partial_pixels,
            partial_samples=tuple(self._partial_samples),
        )

    def _imaged(self, voids: Voids) -> NDArray[np.bool_]:
        """The thumbnail's pixels that hold nothing but image."""
        imaged = self._valid_share == 255
        if outlines := [collar.patch.outline for collar in voids.collars]:
            scale = Affine.scale(self._reduction)
            imaged &= rasterize(outlines, imaged.shape, transform=scale, all_touched=True) == 0
        return imaged

    def _screen(self, imaged: NDArray[np.bool_], bits: int) -> tuple[Candidate, ...]:
        scale, step = 255 / ((1 << bits) - 1), self._cell // self._reduction
        rows, columns, _ = self._texture.shape
        whole = (
            imaged[: rows * step, : columns * step]
            .reshape(rows, step, columns, step)
            .all(axis=(1, 3))
        )
        cells = np.where(np.atleast_3d(whole), self._texture * scale**2, np.nan)
        picture = self._thumbnail.astype(np.float32) * scale
        return (
            *screen_weather(
                picture, imaged, self._reduction, max(self._header.pixel_size_m or [1])
            ),
            *screen_texture(cells, self._cell),
        )

    def _tone_cells(self, imaged: NDArray[np.bool_]) -> tuple[float | None, ...]:
        weights = [0.299, 0.587, 0.114] if self._thumbnail.shape[2] == 3 else [1.0]
        tones = self._thumbnail.astype(np.float32) @ np.array(weights, np.float32)
        tones[~imaged] = np.nan
        return tuple(
            _mean_tone(cell)
            for strip in np.array_split(tones, TONE_CELLS)
            for cell in np.array_split(strip, TONE_CELLS, axis=1)
        )


def _mean_tone(tones: NDArray[np.float32]) -> float | None:
    """The mean, if at least half the pixels hold image."""
    known = tones[tones == tones]
    return round(float(known.sum()) / known.size, 2) if 2 * known.size >= tones.size > 0 else None
