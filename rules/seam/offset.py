import math
from collections.abc import Iterator
from itertools import combinations
from statistics import median
from typing import Annotated

import shapely
from pydantic import Field

from rules.evidence.lot import LotEvidence
from rules.evidence.seams import Seam, Station
from rules.findings import Outcome, Place, Range, Status
from rules.limits import Limits, Percent, Positive
from rules.registry import Scope, rule

_FARTHEST_NEIGHBOUR = 4  # in stations
_LEAST_COVERED, _MOST_IN_STUBS = 0.98, 0.1


class OffsetLimits(Limits):
    max_px: Positive | None = None
    """The largest offset in pixels."""
    max_m: Positive | None = None
    """The largest offset in metres. With both, the stricter holds; with neither, 3 px."""
    agreeing_stations: Annotated[int, Field(ge=2)] = 3
    """How many neighbouring stations must agree on an offset."""
    min_measured_percent: Percent = 25.0
    """A seam with a smaller share of reliable stations cannot pass."""


@rule("seam.offset", scope=Scope.LOT, unit="px")
def offset(lot: LotEvidence, limits: OffsetLimits) -> Iterator[Outcome]:
    """Features that cross a seam meet.

    There is one finding for each seam. Its value is the largest offset on which neighbouring
    reliable stations agree, so one leaning roof or moving car does not reject a lot. A seam with
    too few of them, as on open water, goes to a person. [How seams are measured](../seams.md).
    """
    evidence, pixel_m = lot.seams, lot.usual_pixel_m or 1.0
    given = [limits.max_px, limits.max_m and limits.max_m / pixel_m]
    allowed = Range(high=min(filter(None, given), default=3), unit="px")
    if evidence.doubt:
        yield Outcome(Status.REVIEW, f"{evidence.doubt} Seams may be missing.", limit=str(allowed))
    elif (polygons := evidence.polygons) and (extent := lot.extent):
        reach = shapely.union_all([shape for _, shape in polygons]).buffer(
            3 * lot.coverage.pixel_span
        )
        if (share := (extent & reach).area / extent.area) < _LEAST_COVERED:
            message = f"The seam polygons cover only {100 * share:.0f} % of the imagery."
            yield Outcome(Status.REVIEW, f"{message} Seams may be missing.", limit=str(allowed))
    if not evidence.seams:
        yield Outcome(Status.NOT_APPLICABLE, "No seam crosses the inspected tiles.")
    # Where four parts meet there is often a stub of a seam. Many stubs are seams gone unmeasured.
    stubs = sum(s.length_px for s in evidence.seams if len(s.stations) < limits.agreeing_stations)
    negligible = stubs <= _MOST_IN_STUBS * sum(seam.length_px for seam in evidence.seams)
    for seam in evidence.seams:
        if len(seam.stations) < limits.agreeing_stations:
            status = Status.NOT_APPLICABLE if negligible else Status.REVIEW
            place = Place(
                shapely.MultiLineString(seam.lines).bounds, "short seam", seam.lines[0][0]
            )
            yield Outcome(
                status, "The seam is too short to measure.", None, str(allowed), seam.name, (place,)
            )
        else:
            yield _judge(seam, allowed, limits)


def _judge(seam: Seam, allowed: Range, limits: OffsetLimits) -> Outcome:
    def outcome(
        status: Status, message: str, at: Station | None, value: float | None = None
    ) -> Outcome:
        label = "unmeasured seam" if value is None else f"offset of {allowed.show(value)}"
        places = (Place((*at.position, *at.position), label),) if at else ()
        return Outcome(status, message, value, str(allowed), seam.name, places)

    stations, count = seam.stations, limits.agreeing_stations
    reliable = [(i, s, s.offset_px) for i, s in enumerate(stations) if s.offset_px]
    facts = f"Measured at {len(reliable)} of {len(stations)} stations."
    if seam.method == "mosaic":
        facts += " From the mosaic alone, only the part along the seam is seen."

    agreed = []
    # One station in their midst may dissent.
    runs = (
        (first, *rest)
        for start, first in enumerate(reliable)
        for rest in combinations(reliable[start + 1 : start + count + 1], count - 1)
    )
    for run in runs:
        middle = median(v[0] for *_, v in run), median(v[1] for *_, v in run)
        size = math.hypot(*middle)
        close = run[-1][0] - run[0][0] <= _FARTHEST_NEIGHBOUR * (count - 1)
        if close and all(math.dist(v, middle) <= max(1, 0.25 * size) for *_, v in run):
            agreed.append((size, run[count // 2][1]))
    if not agreed:
        message = f"Too few neighbouring stations agree on an offset. {facts}"
        return outcome(Status.REVIEW, message, stations[len(stations) // 2])

    value, worst = max(agreed, key=lambda pair: pair[0])
    message = f"The offset is {allowed.show(value)}. {facts}"
    if not allowed.holds(round(value, 1)):
        return outcome(Status.FAIL, message, worst, value)
    sizes = [math.hypot(*v) for *_, v in reliable]
    if 100 * len(reliable) < limits.min_measured_percent * len(stations):
        return outcome(Status.REVIEW, f"{message} That is too few.", worst, value)
    if 3 * sum(not allowed.holds(round(size, 1)) for size in sizes) > len(sizes):
        return outcome(
            Status.REVIEW, f"{message} Many are over the limit, but disagree.", worst, value
        )
    return outcome(Status.PASS, message, worst, value)
