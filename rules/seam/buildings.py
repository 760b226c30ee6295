import shapely
from pydantic import NonNegativeInt

from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Place, Range, Status
from rules.limits import Limits
from rules.registry import Scope, rule


class BuildingLimits(Limits):
    max_buildings: NonNegativeInt = 0
    """How many buildings the seams may cut."""


@rule("seam.buildings", scope=Scope.LOT)
def buildings(lot: LotEvidence, limits: BuildingLimits) -> Outcome:
    """Seams go round buildings.

    A roof leans differently in two frames, so a seam through it breaks it. Geoforum 4.4 asks this
    of seams that are to be invisible. The footprints come from `--buildings`.
    """
    if lot.seams.buildings is None:
        return Outcome(Status.NOT_RUN, "No building footprints; give them with --buildings.")
    inner = shapely.buffer(list(lot.seams.buildings), -lot.coverage.pixel_span / 2)
    lines = [shapely.LineString(line) for seam in lot.seams.seams for line in seam.lines]
    cut = (
        sorted(set(shapely.STRtree(inner).query(lines, "intersects")[1].tolist())) if lines else []
    )
    outcome = Range(high=limits.max_buildings).judge(len(cut), "The number of buildings cut")
    places = tuple(Place(inner[index].bounds, "building on a seam") for index in cut[:200])
    return outcome.at(places)
