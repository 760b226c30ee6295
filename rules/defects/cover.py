"""What the rules on cloud, shadow and snow have in common."""

import shapely

from rules.evidence.lot import SHOWN, LotEvidence
from rules.evidence.pixels import Candidate
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Place, Range, Status
from rules.limits import Limits, Percent

_MOST_PLACES, _MOST_UNKNOWN_PERCENT = 200, 1


class CoverLimits(Limits):
    max_percent: Percent
    """The largest share of the imagery."""
    accept_screening: bool = False
    """Whether the screening alone may pass the lot. What it marks still needs a person."""


def candidates_of(
    tile: TileEvidence, lot: LotEvidence, *kinds: str
) -> list[tuple[Candidate, Place]]:
    """What the screening marked in a tile, less what lies on exempt water or snow."""
    found = []
    for candidate in tile.pixels.candidates:
        box = tile.on_ground(shapely.box(*candidate.box))
        exempt = (lot.exempt.get(name) for name in ("water", "snow") if name != candidate.kind)
        if candidate.kind in kinds and not any(
            ground and ground.contains(box.centroid) for ground in exempt
        ):
            found.append((candidate, Place(box.bounds, f"possible {candidate.kind}")))
    return found


def judge_cover(
    lot: LotEvidence, limits: CoverLimits, kinds: tuple[str, ...], screened: float | None = None
) -> Outcome:
    """By the user's outlines if there are any, and else by the screening."""
    allowed = Range(high=limits.max_percent, unit="%")
    given = lot.obscured or {}
    shapes = [cover[kind] for cover in (given, lot.outlined) for kind in kinds if kind in cover]
    if shapes and (extent := lot.extent):
        covered = shapely.union_all(shapes) & extent
        share = 100 * covered.area / extent.area
        parts = sorted(shapely.get_parts(covered), key=lambda part: -part.area)[:_MOST_PLACES]
        places = tuple(Place(part.bounds, "outlined cover") for part in parts if part.area)
        status = (
            Status.PASS
            if share <= limits.max_percent + 1e-9 * bool(limits.max_percent)
            else Status.FAIL
        )
        unknown = 100 * (extent - given.get(SHOWN, extent)).area / extent.area
        if status is Status.PASS and unknown > _MOST_UNKNOWN_PERCENT:
            message = f"The mask says nothing of {unknown:.0f} % of the imagery."
            return Outcome(Status.REVIEW, message, None, str(allowed), places=places)
        # An inspector's outlines can fail a lot, but do not say that there is no more.
        if given or status is Status.FAIL:
            message = f"The outlined share is {allowed.show(share)}."
            return Outcome(status, message, share, str(allowed), places=places)

    marked = [found for tile in lot.measured for found in candidates_of(tile, lot, *kinds)]
    share = (
        100 * sum(c.pixels for c, _ in marked) / lot.block.intensity.total
        if screened is None
        else screened
    )
    places = tuple(
        place for _, place in sorted(marked, key=lambda pair: -pair[0].pixels)[:_MOST_PLACES]
    )
    message = f"The screening marks {allowed.show(share)} of the imagery."
    if limits.accept_screening and allowed.holds(share):
        message += " The contract accepts the screening alone: no person has looked."
        return Outcome(Status.PASS, message, share, str(allowed), places=places)
    message += " A person must look, or outline the cover for --clouds."
    return Outcome(Status.REVIEW, message, share, str(allowed), places=places)
