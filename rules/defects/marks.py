"""What the rules on screened faults of a tile have in common."""

from rules.defects.cover import candidates_of
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Percent
from rules.messages import say


class MarkLimits(Limits):
    review_percent: Percent = 0.0
    """Marks over this share of a tile need a person. Smaller ones give a warning."""


def judge_marks(tile: TileEvidence, lot: LotEvidence, limits: MarkLimits, kind: str) -> Outcome:
    """A screening cannot fail a tile. It can only ask for a person."""
    allowed = Range(high=limits.review_percent, unit="%")
    marked = candidates_of(tile, lot, kind)
    if not marked:
        message = say("defects.marks.none", "The screening marks nothing.")
        return allowed.outcome(Status.PASS, message, 0)
    pixels = sum(candidate.pixels for candidate, _ in marked)
    share = 100 * pixels / (tile.header.width * tile.header.height)
    status = Status.WARN if allowed.holds(share) else Status.REVIEW
    message = say(
        "defects.marks.found",
        "The screening marks {share} of the tile.",
        share=allowed.amount(share),
    )
    return allowed.outcome(status, message, share).at(place for _, place in marked)
