import shapely

from rules.checklist import none_of
from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits
from rules.registry import Scope, rule
from rules.wording import listed


@rule("terrain.index", scope=Scope.LOT)
def index(lot: LotEvidence, limits: Limits) -> Outcome:
    """`leverans.json` outlines every tile of the delivery, and no other.

    The product description names no fields for it, so tiles are matched by their outlines.
    """
    if lot.index is None or lot.index.problem:
        return Outcome(
            Status.FAIL, (lot.index and lot.index.problem) or "There is no leverans.json."
        )
    outlines = [item.geometry for item in lot.index.items if item.geometry]
    listing, frames = shapely.STRtree(outlines), lot.coverage.frames
    unlisted = [
        t.name
        for t in lot.tiles
        if t.footprint and not listing.query(t.footprint.centroid, "intersects").size
    ]
    absent = sum(not frames.intersects(outline.centroid) for outline in outlines)
    faults = [f"leverans.json lacks {listed(unlisted)}."] * bool(unlisted)
    faults += [f"Tiles in leverans.json that are not delivered: {absent}."] * bool(absent)
    return none_of(faults, "The index agrees with the tiles.")
