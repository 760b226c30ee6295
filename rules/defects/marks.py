"""What the rules on screened faults of a tile have in common."""

from rules.defects.cover import candidates_of
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Percent


class MarkLimits(Limits):
    review_percent: Percent = 0.0
    """Marks over this share of a tile need a person. Smaller ones give a warning."""


def judge_marks(tile: TileEvidence, lot: LotEvidence, limits: MarkLimits, kind: str) -> Outcome:
    """A screening cannot fail a tile. It can only ask for a person."""
    marked, allowed = candidates_of(tile, lot, kind), Range(high=limits.review_percent, unit="%")
    if not marked:
        return Outcome(Status.PASS, "The screening marks nothing.", 0, str(allowed))
    share = (
        100
        * sum(candidate.pixels for candidate, _ in marked)
        / (tile.header.width * tile.header.height)
    )
    status = Status.WARN if allowed.holds(share) else Status.REVIEW
    message = f"The screening marks {allowed.show(share)} of the tile."
    return Outcome(status, message, share, str(allowed), places=tuple(place for _, place in marked))
