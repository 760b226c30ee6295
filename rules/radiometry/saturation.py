from typing import Literal

from rules.evidence.histogram import Histogram
from rules.evidence.lot import LotEvidence
from rules.evidence.pixels import INTENSITY
from rules.findings import Outcome, Range
from rules.limits import Limits, Percent
from rules.registry import Scope, rule
from rules.wording import number

_TAIL_BINS = 5


class SaturationLimits(Limits):
    max_percent: Percent
    """The largest saturated share of the valid pixels."""
    measure: Literal["intensity", "bands", "tails"] = "intensity"
    """What is judged: "intensity" at both ends together (our reading of the JRC guidelines), the
    worst of the "bands", or the fuller of the 5-bin "tails" of intensity (the JRC LPIS form)."""


@rule("radiometry.saturation", scope=Scope.BLOCK, unit="%")
def saturation(lot: LotEvidence, limits: SaturationLimits) -> Outcome:
    """Few pixels of the image block are burnt out or black.

    Detail at the lowest or highest value is lost for good. Nodata and collars are left out. The
    message gives all three measures, whichever one is judged.
    """
    block = lot.block
    top, tail = block.levels - 1, max(_TAIL_BINS * block.levels // 256, 1)

    def at_ends(histogram: Histogram) -> float:
        return histogram.percent_within(0, 0) + histogram.percent_within(top, 65535)

    bands = {name: at_ends(h) for name, h in block.histograms.items() if name != INTENSITY}
    dark = block.intensity.percent_within(0, tail - 1)
    bright = block.intensity.percent_within(block.levels - tail, 65535)
    value, what = {
        "intensity": (at_ends(block.intensity), "The saturated share of intensity"),
        "bands": (max(bands.values()), "The saturated share of the worst band"),
        "tails": (max(dark, bright), "The share in the fuller 5-bin tail"),
    }[limits.measure]
    by_band = ", ".join(f"{name} {number(share, digits=2)} %" for name, share in bands.items())
    tails = f"dark {number(dark, digits=2)} %, bright {number(bright, digits=2)} %"
    more = f"By band: {by_band}. In the 5-bin tails: {tails}."
    return Range(high=limits.max_percent, unit="%").judge(value, what, more)
