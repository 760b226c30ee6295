"""The pass over a tile of a terrain model, and over its density image."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path

import cv2
import numpy as np
from rasterio.windows import Window

from qc.formats.delivery import TileFile
from qc.formats.header import read_header
from qc.formats.pixels import Pixels, read_bands
from qc.formats.raster import open_raster, read_window
from qc.measure.pixels.thumbnail import Thumbnail
from rules.evidence.header import Header
from rules.evidence.terrain import DENSITY_COLOURS, HeightEvidence

Spike = tuple[int, int, float]  # column, row, and metres

_STRIP_CELLS = 4 << 20
_DENSITY_STRIP_CELLS = 1 << 18

# Heights beyond those of any land are voids, whatever the file declares.
_LOWEST_M = -1000
_HIGHEST_M = 10_000
_MOST_VOID_SAMPLES = 10

_LEAST_SPIKE_M = 0.5
_MOST_SPIKES = 50
_NEIGHBOURS = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], np.uint8)
_VOID_STAND_IN = -1e9  # below every neighbour
_FROM_VOIDS_ALONE = 1e8  # a cell stands out by more only if all its neighbours are void

_STRETCHES = 50  # along each edge
_EDGE_DECIMALS = 3

# The shaded relief, in grey levels.
_RELIEF_SIDE = 900
_LEVEL_GREY = 150
_GREY_PER_SLOPE = 200
_DARKEST_GREY = 20
_LIGHTEST_GREY = 245

# In the order of DENSITY_COLOURS.
_DENSITY_RGB = np.array([(0, 0, 255), (0, 200, 0), (255, 255, 0), (255, 0, 0), (0, 0, 0)])


@dataclass(frozen=True)
class HeightScan:
    """A terrain tile's evidence, and its shaded relief."""

    evidence: HeightEvidence
    thumbnail: Thumbnail


@dataclass(frozen=True)
class _Strip:
    """Some rows of a tile, with NaN for voids."""

    top: int
    padded: Pixels  # with the row above and the row below, where the tile has them
    own: slice

    @property
    def heights(self) -> Pixels:
        return self.padded[self.own]


def scan_heights(path: Path, header: Header) -> HeightScan:
    """Decode and measure a tile in strips. Raises `UnreadableError`."""
    reduction = math.ceil(max(header.width, header.height) / _RELIEF_SIDE)
    void_cells = 0
    void_samples: list[tuple[int, int]] = []
    spikes: list[Spike] = []
    thinned = []
    tops = []
    bottoms = []
    lefts = []
    rights = []
    for strip in _strips(path, header, reduction):
        void = np.isnan(strip.heights)
        void_cells += int(void.sum())
        if void.any() and len(void_samples) < _MOST_VOID_SAMPLES:
            row, column = divmod(int(void.argmax()), header.width)
            void_samples.append((column, strip.top + row))
        spikes += _spikes(strip)
        thinned.append(strip.heights[::reduction, ::reduction].copy())
        tops.append(_at_edge(strip.padded))
        bottoms.append(_at_edge(strip.padded[::-1]))
        lefts.append(_at_edge(strip.heights.T))
        rights.append(_at_edge(strip.heights.T[::-1]))

    spikes.sort(key=lambda spike: spike[2], reverse=True)
    edges = (tops[0], bottoms[-1], np.concatenate(lefts), np.concatenate(rights))
    evidence = HeightEvidence(
        valid_cells=header.width * header.height - void_cells,
        void_cells=void_cells,
        void_samples=tuple(void_samples),
        spikes=tuple(spikes[:_MOST_SPIKES]),
        edges=tuple(_stretch_means(edge) for edge in edges),
    )
    cell_m = min(header.pixel_size_m) if header.pixel_size_m else 1
    return HeightScan(evidence, _relief(np.concatenate(thinned), reduction, cell_m))


def _strips(path: Path, header: Header, reduction: int) -> Iterator[_Strip]:
    """Strips whose height is a multiple of the relief's reduction."""
    rows = max(_STRIP_CELLS // header.width // reduction, 1) * reduction
    with open_raster(path) as dataset:
        for top in range(0, header.height, rows):
            bottom = min(top + rows, header.height)
            first = max(top - 1, 0)
            last = min(bottom + 1, header.height)
            window = Window(0, first, header.width, last - first)
            heights = read_window(dataset, window, indexes=1).astype(np.float32)
            plausible = (heights > _LOWEST_M) & (heights < _HIGHEST_M)
            heights[~plausible | (heights == header.nodata)] = np.nan
            yield _Strip(top, heights, slice(top - first, bottom - first))


def _spikes(strip: _Strip) -> list[Spike]:
    """The cells that stand out most above or below all their neighbours."""
    heights = strip.padded
    void = np.isnan(heights)
    highest = _highest_neighbour(heights, void)
    lowest = -_highest_neighbour(-heights, void)
    excess = np.nan_to_num(np.maximum(heights - highest, lowest - heights))[strip.own]
    excess[excess > _FROM_VOIDS_ALONE] = 0
    rows, columns = np.nonzero(excess > _LEAST_SPIKE_M)
    sizes = excess[rows, columns]
    worst = np.argsort(-sizes)[:_MOST_SPIKES]
    return [(int(columns[i]), strip.top + int(rows[i]), float(sizes[i])) for i in worst]


def _highest_neighbour(heights: Pixels, void: Pixels) -> Pixels:
    return cv2.dilate(np.where(void, _VOID_STAND_IN, heights).astype(np.float32), _NEIGHBOURS)


def _at_edge(rows: Pixels) -> Pixels:
    """The heights of the first two rows, extrapolated by half a cell to the outer edge."""
    outer = rows[0]
    inner = rows[min(1, len(rows) - 1)]
    return 1.5 * outer - 0.5 * inner


def _stretch_means(edge: Pixels) -> tuple[float | None, ...]:
    return tuple(_mean(stretch) for stretch in np.array_split(edge, _STRETCHES))


def _mean(values: Pixels) -> float | None:
    """The mean of a stretch without voids; one with any would not compare with its neighbour's."""
    if not values.size or not np.isfinite(values).all():
        return None
    return round(float(values.mean()), _EDGE_DECIMALS)


def _relief(heights: Pixels, reduction: int, cell_m: float) -> Thumbnail:
    """Heights that were thinned by `reduction`, lit from the north-west."""
    down, across = np.gradient(np.pad(heights, 1, mode="edge"), reduction * cell_m)
    slope = (down + across)[1:-1, 1:-1]
    shade = np.nan_to_num(_LEVEL_GREY + _GREY_PER_SLOPE * slope, nan=_LEVEL_GREY)
    grey = shade.clip(_DARKEST_GREY, _LIGHTEST_GREY).astype(np.uint16)
    return Thumbnail.of(grey[..., None], np.isfinite(heights), 8, reduction)


def density_shares(file: TileFile) -> dict[str, float]:
    """The per cent of a density image that is nearest to each colour. Raises `UnreadableError`."""
    header = read_header(file)
    rows = max(1, _DENSITY_STRIP_CELLS // header.width)
    counts = np.zeros(len(_DENSITY_RGB))
    with open_raster(file.path) as dataset:
        for top in range(0, header.height, rows):
            window = Window(0, top, header.width, min(rows, header.height - top))
            bands, _ = read_bands(dataset, header, window)
            counts += np.bincount(_nearest_colours(bands), minlength=len(_DENSITY_RGB))
    percent = 100 * counts / counts.sum()
    return dict(zip(DENSITY_COLOURS, percent.tolist(), strict=True))


def _nearest_colours(bands: list[Pixels]) -> Pixels:
    """For each pixel, the index of the nearest density colour. One band stands for all three."""
    rgb = list(islice(cycle(bands), 3))
    colours = np.dstack(rgb).reshape(-1, 1, 3).astype(np.int32)
    return ((colours - _DENSITY_RGB) ** 2).sum(axis=2).argmin(axis=1)
