"""Ground on which one band is empty, while the others go on.

A band can be black by nature too, as near-infrared is on water. But then it fades, or the other
bands change with it, or the ground is smooth.
"""

import math
from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from qc.formats.pixels import Pixels
from qc.measure.pixels.measurements import ImageChunk, ImageTile
from qc.measure.screening.marks import Truth, opened
from rules.evidence.quality import Box, LostBand

# Levels are on the 8-bit scale, and cells are the thumbnail's pixels.
_EMPTY_LEVELS = 1.5
_LEAST_PIXELS = 128 * 128
_NARROWEST_CELLS = 3
_MOST_AREAS = 3  # of a band
_ACROSS_CELLS = 2  # from inside to outside, past the cell that the border cuts
_LEAST_STEP = 20
_OTHERS_SHARE = 0.3  # of that step
_BLACK_ON_WATER = ("nir", "red")
_LIVELY_LEVELS = 2.0  # the usual step between cells on land
_FULL_BOX = 0.9
_BLOCK_PX = 128


def measure_chunk(chunk: ImageChunk) -> None:
    """The thumbnail is enough."""


def merge(parts: Sequence[None], tile: ImageTile) -> tuple[LostBand, ...]:
    """The largest first."""
    names = tile.header.bands.names
    empty = math.floor(_EMPTY_LEVELS / tile.scale)
    found: list[LostBand] = []
    for number, name in enumerate(names if len(names) > 1 else ()):
        histogram = tile.histograms[name]
        share = histogram.percent_within(0, empty) / 100 if histogram.total else 0
        if share * histogram.total >= _LEAST_PIXELS:
            found += _lost_in(tile, number)
    return tuple(sorted(found, key=lambda own: -own.pixels))


def _lost_in(tile: ImageTile, number: int) -> Iterator[LostBand]:
    name = tile.header.bands.names[number]
    bands = tile.thumbnail.astype(np.float32) * np.float32(tile.scale)
    band = bands[..., number]
    others = np.delete(bands, number, axis=2).mean(axis=2)
    empty = opened((band <= _EMPTY_LEVELS) & tile.imaged, _NARROWEST_CELLS)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(empty.view(np.uint8))
    for label in 1 + np.argsort(-stats[1:, cv2.CC_STAT_AREA])[:_MOST_AREAS]:
        left, top, width, height, cells = stats[label].tolist()
        area = labels == label
        pixels = cells * tile.reduction**2
        if pixels < _LEAST_PIXELS or not _ends_alone(area, ~empty & tile.imaged, band, others):
            continue
        block = cells >= _FULL_BOX * width * height
        dry = name not in _BLACK_ON_WATER or _is_lively(area, others)
        if block or dry:
            sides = np.array([left, top, left + width, top + height]) * tile.reduction
            box = tuple(np.minimum(sides, (tile.header.width, tile.header.height) * 2).tolist())
            yield LostBand(name, pixels, box, certain=block and dry and _follows_file(box, tile))


def _follows_file(box: Box, tile: ImageTile) -> bool:
    """Whether a box is a strip, or starts where a file's blocks do. A swimming pool seldom does."""
    left, top, right, bottom = box
    crosses = right - left == tile.header.width or bottom - top == tile.header.height
    return crosses or not (left % _BLOCK_PX or top % _BLOCK_PX)


def _ends_alone(area: Truth, around: Truth, band: Pixels, others: Pixels) -> bool:
    """Whether the band steps up at the area's border, and the others do not."""
    own_steps = []
    other_steps = []
    near, far = np.s_[:-_ACROSS_CELLS], np.s_[_ACROSS_CELLS:]
    for one, two in ((near, far), (np.s_[:, near], np.s_[:, far])):
        crossing = (area[one] & around[two]) | (around[one] & area[two])
        own_steps += np.abs(band[one] - band[two])[crossing].tolist()
        other_steps += np.abs(others[one] - others[two])[crossing].tolist()
    if not own_steps:
        return False
    step = float(np.median(own_steps))
    return step >= _LEAST_STEP and float(np.median(other_steps)) < _OTHERS_SHARE * step


def _is_lively(area: Truth, others: Pixels) -> bool:
    inside = area[:-_ACROSS_CELLS] & area[_ACROSS_CELLS:]
    steps = np.abs(others[:-_ACROSS_CELLS] - others[_ACROSS_CELLS:])[inside]
    return float(np.median(steps)) >= _LIVELY_LEVELS
