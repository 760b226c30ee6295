from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeInt

from rules.evidence.lot import LotEvidence
from rules.evidence.pixels import INTENSITY
from rules.findings import Outcome, Status
from rules.limits import Limits, Percent
from rules.registry import Scope, rule
from rules.wording import listed

# An empty bin between bins this full is no accident of counting.
_FULL_BIN = 30


class HistogramLimits(Limits):
    max_spikes: NonNegativeInt = 0
    """How many spikes the worst band may have."""
    max_gaps: NonNegativeInt = 0
    """How many gaps the worst band may have."""
    spike_ratio: Annotated[float, Field(gt=1)] = 3.0
    """A spike is more than this many times as high as the nearest used levels on both sides."""
    spike_percent: Percent = 0.1
    """A spike holds at least this share of the pixels."""


@rule("radiometry.histogram", scope=Scope.BLOCK)
def histogram(lot: LotEvidence, limits: HistogramLimits) -> Outcome:
    """The histogram of the image block has no spikes and no gaps.

    A spike betrays a painted area, or clipping before a later adjustment. Gaps, a comb of empty
    levels, betray a stretch made after the image was cut to 8 bits. Each band is examined in 256
    bins. The two end bins belong to `radiometry.saturation`. A gap is a run of up to 8 empty bins
    between two well-filled ones. The value counts the spikes and gaps of the worst band.
    """
    block = lot.block
    remarks, worst, failed = [], 0, False
    for name, band in block.histograms.items():
        if name == INTENSITY:
            continue
        counts = band.in_256_bins(block.bits)
        counts[[0, 255]] = 0
        levels = np.flatnonzero(counts)
        heights = counts[levels]
        beside = np.maximum(np.r_[0, heights[:-1]], np.r_[heights[1:], 0])[: levels.size]
        notable = 100 * heights >= limits.spike_percent * band.total
        spikes = levels[notable & (heights > limits.spike_ratio * beside)]
        filled = np.minimum(heights[:-1], heights[1:]) >= max(_FULL_BIN, band.total * 1e-4)
        gaps = int((filled & (np.diff(levels) > 1) & (np.diff(levels) <= 9)).sum())

        worst = max(worst, spikes.size + gaps)
        failed |= spikes.size > limits.max_spikes or gaps > limits.max_gaps
        if spikes.size:
            remarks.append(f"Spikes in {name} at level {listed(map(str, spikes))} of 255.")
        if gaps:
            remarks.append(f"Gaps in {name}: {gaps}.")
    limit = f"≤ {limits.max_spikes} spikes, ≤ {limits.max_gaps} gaps"
    message = " ".join(remarks) or "No band has a spike or a gap."
    return Outcome(Status.FAIL if failed else Status.PASS, message, worst, limit)
