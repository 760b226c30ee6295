"""Other imagery, matched against the tiles at the surveyed points."""

from collections.abc import Sequence

from qc.engine.sources import Source
from qc.measure.delivered import Delivered
from qc.runtime.run import Run
from rules.evidence.points import CheckPoints
from rules.evidence.witnesses import WitnessFacts


def hear_witnesses(
    delivered: Delivered,
    surveyed: CheckPoints | None,
    sources: Sequence[Source],
    reference: Sequence[Source],
    run: Run,
) -> WitnessFacts:
    """The frames and the reference, where there are any."""
    return WitnessFacts()
