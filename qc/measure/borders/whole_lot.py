"""All the borders of a lot."""

from qc.lot import Lot
from qc.measure.pixels.totals import PixelTotals
from qc.runtime.run import Run
from rules.evidence.borders import BorderFacts


def measure_borders(lot: Lot, pixels: PixelTotals, run: Run) -> BorderFacts:
    """Every border that an inspected tile shares."""
    return BorderFacts()
