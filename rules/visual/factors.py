import shapely

from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Place, Status
from rules.limits import Limits
from rules.registry import Scope, rule
from rules.wording import counted


class FactorLimits(Limits):
    every_tile: bool = True
    """Whether each inspected tile awaits a person. If not, only what a person records counts."""


@rule("visual.factors", scope=Scope.TILE)
def factors(tile: TileEvidence, lot: LotEvidence, limits: FactorLimits) -> Outcome:
    """A person has looked at the tile, and found no fault.

    The factors are the FGI's: tone, contrast, resolution, completeness, mosaicking and other. They
    are judged in [`orthoqc review`](../review.md), where defects such as a double image are
    outlined too.
    """
    spoilt = lot.outlined.get("defect")
    parts = shapely.get_parts(spoilt & tile.footprint) if spoilt and tile.footprint else ()
    places = tuple(Place(part.bounds, "outlined defect") for part in parts if part.area)
    faults = [*lot.looks.get(tile.name, ()), *["outlined defect"] * bool(places)]
    if places:  # the size makes a larger defect another finding, which no earlier waiver covers
        pixels = round(sum(part.area for part in parts) / tile.pixel_span**2)
        faults.append(counted(pixels, "pixel"))
    if faults:
        return Outcome(
            Status.FAIL, f"The inspector found fault: {', '.join(faults)}.", places=places
        )
    if tile.name in lot.looks:
        return Outcome(Status.PASS, "The inspector found no fault.")
    status = Status.REVIEW if limits.every_tile else Status.NOT_APPLICABLE
    return Outcome(status, "Nobody has looked at the tile in orthoqc review.")
