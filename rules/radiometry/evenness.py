import numpy as np

from rules.evidence.header import apply
from rules.evidence.lot import LotEvidence
from rules.evidence.pixels import TONE_CELLS
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Percent
from rules.registry import Scope, rule

_FEWEST_CELLS = 12


class EvennessLimits(Limits):
    max_percent: Percent
    """The largest drift across the block, as a share of the grey range."""


@rule("radiometry.evenness", scope=Scope.BLOCK, unit="%")
def evenness(lot: LotEvidence, limits: EvennessLimits) -> Outcome:
    """Tone does not drift across the image block.

    Each tile gives the mean intensity of 4 × 4 cells. A second-degree surface through them all
    keeps slopes and bowls, and lets single fields and roofs average out. The value is that
    surface's range. Land cover moves it too, the more so in a small lot, so the built-in limit is
    ours, and advisory.
    """
    top, cells = lot.block.levels - 1, []
    for tile in lot.measured:
        for index, tone in enumerate(tile.pixels.tone_cells):
            if tone is not None and tile.placement is not None:
                row, column = divmod(index, TONE_CELLS)
                x = (column + 0.5) * tile.header.width / TONE_CELLS
                y = (row + 0.5) * tile.header.height / TONE_CELLS
                cells.append((*apply(tile.placement, x, y), tone))
    if len(cells) < _FEWEST_CELLS:
        return Outcome(Status.NOT_RUN, "There is too little georeferenced image to show a drift.")

    table = np.array(cells)
    offsets = table[:, :2] - table[:, :2].mean(axis=0)
    x, y = (offsets / np.abs(offsets).max()).T
    terms = np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y])
    surface = terms @ np.linalg.lstsq(terms, table[:, 2])[0]
    more = f"The trend of intensity runs from {surface.min():.0f} to {surface.max():.0f}."
    more += " Land cover can be the cause."
    allowed = Range(high=limits.max_percent, unit="%")
    return allowed.judge(100 * float(np.ptp(surface)) / top, "The drift of tone", more)
