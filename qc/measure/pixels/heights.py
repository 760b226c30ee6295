"""The pass over a tile of a terrain model, and over its density image."""

import math
from dataclasses import dataclass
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

_STRIP_CELLS, _STRETCHES, _MOST_SPIKES = 4 << 20, 50, 50
_RING = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], np.uint8)
_PURE = np.array([(0, 0, 255), (0, 200, 0), (255, 255, 0), (255, 0, 0), (0, 0, 0)])


@dataclass(frozen=True)
class HeightScan:
    """A terrain tile's evidence, and its shaded relief."""

    evidence: HeightEvidence
    thumbnail: Thumbnail


def scan_heights(path: Path, header: Header) -> HeightScan:
    """Decode and measure a tile in strips. Raises `UnreadableError`."""
    width, height = header.width, header.height
    every = math.ceil(max(width, height) / 900)
    step = max(_STRIP_CELLS // width // every, 1) * every
    voids, samples, spikes = 0, list[tuple[int, int]](), list[tuple[int, int, float]]()
    thin, sides, ends = [], [], []
    with open_raster(path) as dataset:
        for top in range(0, height, step):
            first, last = max(top - 1, 0), min(top + step + 1, height)
            z = read_window(dataset, Window(0, first, width, last - first), indexes=1).astype(
                np.float32
            )
            z[~((z > -1000) & (z < 10_000)) | (z == header.nodata)] = np.nan
            own = slice(top - first, top - first + min(step, height - top))
            void = np.isnan(z)
            voids += int(void[own].sum())
            if void[own].any() and len(samples) < 10:
                row, column = divmod(int(void[own].argmax()), width)
                samples.append((column, top + row))
            highest, lowest = (
                sign * cv2.dilate(np.where(void, -1e9, sign * z).astype("f4"), _RING)
                for sign in (1, -1)
            )
            excess = np.nan_to_num(np.maximum(z - highest, lowest - z))[own]
            excess[excess > 1e8] = 0
            rows, columns = np.nonzero(excess > 0.5)
            worst = np.argsort(-excess[rows, columns])[:_MOST_SPIKES]
            spikes += [
                (int(columns[i]), top + int(rows[i]), float(excess[rows[i], columns[i]]))
                for i in worst
            ]
            thin.append(z[own][::every, ::every])
            sides.append(z[own][:, [0, min(1, width - 1), -1, max(-2, -width)]])
            ends.append(z[[0, min(1, len(z) - 1), -1, max(-2, -len(z))]])

    columns_of = np.concatenate(sides).T
    pairs = ends[0][:2], ends[-1][2:], columns_of[:2], columns_of[2:]
    edges = tuple(
        tuple(map(_mean, np.array_split(1.5 * a - 0.5 * b, _STRETCHES))) for a, b in pairs
    )
    spikes.sort(key=lambda spike: -spike[2])
    evidence = HeightEvidence(
        width * height - voids, voids, tuple(samples), tuple(spikes[:_MOST_SPIKES]), edges
    )
    return HeightScan(
        evidence, _relief(np.concatenate(thin), every, min(header.pixel_size_m or (1,)))
    )


def _mean(values: Pixels) -> float | None:
    """The mean of a stretch without voids; one with any would not compare with its neighbour's."""
    return round(float(values.mean()), 3) if values.size and np.isfinite(values).all() else None


def _relief(z: Pixels, every: int, cell_m: float) -> Thumbnail:
    down, across = np.gradient(np.pad(z, 1, mode="edge"), every * cell_m)
    shade = np.nan_to_num(150 + 200 * (down + across)[1:-1, 1:-1], nan=150).clip(20, 245)
    return Thumbnail.of(shade.astype(np.uint16)[..., None], np.isfinite(z), 8, every)


def density_shares(file: TileFile) -> dict[str, float]:
    """The per cent of a density image that is nearest to each colour. Raises `UnreadableError`."""
    header, counts = read_header(file), np.zeros(len(_PURE))
    with open_raster(file.path) as dataset:
        step = max(1, (1 << 18) // header.width)
        for top in range(0, header.height, step):
            bands, _ = read_bands(
                dataset, header, Window(0, top, header.width, min(step, header.height - top))
            )
            colours = np.dstack((bands * 3)[:3]).reshape(-1, 1, 3).astype(np.int32)
            counts += np.bincount(
                ((colours - _PURE) ** 2).sum(axis=2).argmin(axis=1), minlength=len(_PURE)
            )
    return dict(zip(DENSITY_COLOURS, (100 * counts / counts.sum()).tolist(), strict=True))
