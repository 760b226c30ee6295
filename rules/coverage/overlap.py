from collections.abc import Iterator

import shapely

from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Place, Range, Status
from rules.limits import Limits, NonNegative
from rules.registry import Scope, rule


class OverlapLimits(Limits):
    max_px: NonNegative = 0.05
    """The widest permitted overlap. Raise it where tiles are ordered with a margin."""


@rule("coverage.overlap", scope=Scope.LOT, unit="px")
def overlap(lot: LotEvidence, limits: OverlapLimits) -> Iterator[Outcome]:
    """Tiles do not overlap.

    An overlap of a pixel or two means that a tile was cut or placed wrongly. There is one finding
    for each pair, and its value is the overlap's width. Two files with the very same frame give a
    warning only: they are usually two years or two products of one tile.
    """
    allowed = Range(high=limits.max_px, unit="px")
    span, widest, found = lot.coverage.pixel_span, 0.0, False
    for pair in lot.coverage.neighbours:
        first, second = lot.tiles[pair.first], lot.tiles[pair.second]
        shared = shapely.intersection(first.footprint, second.footprint)
        if shared.area == 0:
            continue
        # The short side of a rectangle with this area and perimeter.
        quarter = shared.length / 4
        long_side = quarter + max(quarter**2 - shared.area, 0) ** 0.5
        width_px = round(shared.area / long_side / span, 6)
        if allowed.holds(width_px):
            widest = max(widest, width_px)
            continue
        found = True
        subject = f"{first.name} / {second.name}"
        if shapely.hausdorff_distance(first.footprint, second.footprint) < span / 20:
            message = "The two files cover the same ground."
            yield Outcome(Status.WARN, message, width_px, str(allowed), subject)
        else:
            place = Place(shared.bounds, f"overlap {allowed.show(width_px)} wide")
            message = f"The tiles overlap by {allowed.show(width_px)}."
            yield Outcome(Status.FAIL, message, width_px, str(allowed), subject, (place,))
    if not found:
        yield allowed.judge(widest, "The widest overlap")
