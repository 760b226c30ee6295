"""How a tile uses its grey levels, from its histograms."""

from collections.abc import Sequence

import numpy as np

from qc.measure.pixels.measurements import ImageChunk, ImageTile
from rules.evidence.histogram import Histogram
from rules.evidence.pixels import INTENSITY
from rules.evidence.quality import Levels

_TAIL_PERCENT = 0.5
_USED_SHARE = 0.001  # of the pixels; a feather or a resampling leaves a few at any level
_FEWEST_LEVELS = 2


def measure_chunk(chunk: ImageChunk) -> None:
    """The histograms are enough."""


def merge(parts: Sequence[None], tile: ImageTile) -> Levels | None:
    """None without image."""
    intensity = tile.histograms[INTENSITY]
    if not intensity.total:
        return None
    to_8_bit = 255 / ((1 << tile.bits) - 1)
    percents = _TAIL_PERCENT, 50, 100 - _TAIL_PERCENT
    low, median, high = (round(intensity.percentile(own) * to_8_bit, 1) for own in percents)
    step = max(_step(tile.histograms[name], tile.bits) for name in tile.header.bands.names)
    return Levels(low, median, high, step)


def _step(band: Histogram, bits: int) -> float:
    """The gap to the next used level that the middle pixel has."""
    counts = band.in_256_bins(bits)
    used = np.flatnonzero(counts >= _USED_SHARE * band.total)
    if used.size < _FEWEST_LEVELS:
        return 1.0
    weights = np.minimum(counts[used[:-1]], counts[used[1:]])
    by_gap = np.bincount(np.diff(used), weights).cumsum()
    return float(np.searchsorted(by_gap, by_gap[-1] / 2))
