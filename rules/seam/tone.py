from collections.abc import Iterator

from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Place, Range, Status
from rules.limits import Limits, Positive
from rules.registry import Scope, rule


class ToneLimits(Limits):
    max_step: Positive = 15.0
    """The largest step in intensity, on the 8-bit scale."""


@rule("seam.tone", scope=Scope.LOT)
def tone(lot: LotEvidence, limits: ToneLimits) -> Iterator[Outcome]:
    """Tone does not jump at a seam.

    The value is the median, along the seam, of the difference in intensity between bands 5 to
    8 px from it on either side. A seam that follows the edge of a road or a field shows that edge's
    step as well.
    """
    seams = [seam for seam in lot.seams.seams if seam.tone_step is not None]
    if not seams:
        yield Outcome(Status.NOT_APPLICABLE, "No seam crosses the inspected tiles.")
    for seam in seams:
        step, at = lot.block.as_8_bit(seam.tone_step or 0), seam.stations[len(seam.stations) // 2]
        outcome = Range(high=limits.max_step).judge(step, "The grey step", subject=seam.name)
        yield outcome.at([Place((*at.position, *at.position), "step")])
