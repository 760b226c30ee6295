import math
from collections.abc import Iterator
from itertools import combinations
from statistics import median
from typing import Annotated, NamedTuple

import shapely
from pydantic import Field, PositiveInt

from rules import phrases
from rules.evidence.lot import LotEvidence
from rules.evidence.seams import Point, Seam, Station
from rules.findings import Outcome, Place, Range, Status
from rules.limits import Limits, Percent, Positive
from rules.messages import Number, Wording, say, sentences
from rules.registry import Scope, rule

_FARTHEST_NEIGHBOUR = 4  # in stations
_POLYGON_REACH_PX = 3  # how far beyond its outline a seam polygon counts as covering
# Stations agree if each is within a pixel of their median, or within this share of it.
_AGREEMENT_PX = 1
_AGREEMENT_SHARE = 0.25
_DECIMALS = 1  # an offset is judged to a tenth of a pixel


class OffsetLimits(Limits):
    max_px: Positive | None = None
    """The largest offset in pixels."""
    max_m: Positive | None = None
    """The largest offset in metres. With both, the stricter holds."""
    fallback_px: Positive = 3.0
    """The largest offset when neither of those is set."""
    agreeing_stations: Annotated[int, Field(ge=2)] = 3
    """How many neighbouring stations must agree on an offset."""
    min_measured_percent: Percent = 25.0
    """A seam with a smaller share of reliable stations cannot pass."""
    over_limit_one_in: PositiveInt = 3
    """A seam cannot pass when more than one in this many reliable stations is over the limit."""
    min_covered_percent: Percent = 98.0
    """A person must decide when the seam polygons cover less of the imagery."""
    max_stub_percent: Percent = 10.0
    """A person must decide when a larger share of the seams' length is too short to measure."""


class _Reading(NamedTuple):
    """A reliable station, and its number along the seam."""

    number: int
    station: Station
    offset_px: Point


@rule("seam.offset", scope=Scope.LOT, unit="px")
def offset(lot: LotEvidence, limits: OffsetLimits) -> Iterator[Outcome]:
    """Features that cross a seam meet.

    There is one finding for each seam. Its value is the largest offset on which neighbouring
    reliable stations agree, so one leaning roof or moving car does not reject a lot. A seam with
    too few of them, as on open water, goes to a person. [How seams are measured](../seams.md).
    """
    seams = lot.seams.seams
    allowed = Range(high=_limit_px(limits, lot.usual_pixel_m or 1.0), unit="px")
    if doubt := lot.seams.doubt or _uncovered(lot, limits):
        message = sentences(doubt, say("seam.offset.may-be-missing", "Seams may be missing."))
        yield allowed.outcome(Status.REVIEW, message)
    if not seams:
        yield Outcome(Status.NOT_APPLICABLE, phrases.no_seam())

    def is_stub(seam: Seam) -> bool:
        return len(seam.stations) < limits.agreeing_stations

    # Where four parts meet there is often a stub of a seam. Many stubs are seams gone unmeasured.
    stubs_px = sum(seam.length_px for seam in seams if is_stub(seam))
    total_px = sum(seam.length_px for seam in seams)
    negligible = stubs_px <= limits.max_stub_percent / 100 * total_px
    for seam in seams:
        if is_stub(seam):
            yield _too_short(seam, allowed, Status.NOT_APPLICABLE if negligible else Status.REVIEW)
        else:
            yield _judge(seam, allowed, limits)


def _limit_px(limits: OffsetLimits, pixel_m: float) -> float:
    given = []
    if limits.max_px:
        given.append(limits.max_px)
    if limits.max_m:
        given.append(limits.max_m / pixel_m)
    return min(given, default=limits.fallback_px)


def _uncovered(lot: LotEvidence, limits: OffsetLimits) -> Wording | None:
    """The doubt that arises if the seam polygons leave out part of the imagery."""
    polygons = [shape for _, shape in lot.seams.polygons]
    if not (polygons and (extent := lot.extent)):
        return None
    reach = shapely.union_all(polygons).buffer(_POLYGON_REACH_PX * lot.coverage.pixel_span)
    share = (extent & reach).area / extent.area
    if share >= limits.min_covered_percent / 100:
        return None
    return say(
        "seam.offset.uncovered",
        "The seam polygons cover only {share} of the imagery.",
        share=Number(100 * share, ".0f", "%"),
    )


def _too_short(seam: Seam, allowed: Range, status: Status) -> Outcome:
    message = say("seam.offset.too-short", "The seam is too short to measure.")
    bounds = shapely.MultiLineString(seam.lines).bounds
    place = Place(bounds, say("place.short-seam", "short seam"), seam.lines[0][0])
    return allowed.outcome(status, message, subject=seam.name).at([place])


def _judge(seam: Seam, allowed: Range, limits: OffsetLimits) -> Outcome:
    stations = seam.stations
    reliable = [
        _Reading(number, station, station.offset_px)
        for number, station in enumerate(stations)
        if station.offset_px
    ]
    basis = _basis(seam, len(reliable))
    agreed = list(_agreed_offsets(reliable, limits.agreeing_stations))
    if not agreed:
        message = say(
            "seam.offset.no-agreement", "Too few neighbouring stations agree on an offset."
        )
        place = _place(
            stations[len(stations) // 2], say("place.unmeasured-seam", "unmeasured seam")
        )
        return allowed.outcome(Status.REVIEW, sentences(message, basis), subject=seam.name).at(
            [place]
        )

    def is_over(size_px: float) -> bool:
        return not allowed.holds(round(size_px, _DECIMALS))

    value, worst = max(agreed, key=lambda pair: pair[0])
    over = sum(is_over(math.hypot(*reading.offset_px)) for reading in reliable)
    doubt = None
    if is_over(value):
        status = Status.FAIL
    elif 100 * len(reliable) < limits.min_measured_percent * len(stations):
        status = Status.REVIEW
        doubt = say("seam.offset.too-few", "That is too few.")
    elif limits.over_limit_one_in * over > len(reliable):
        status = Status.REVIEW
        doubt = say("seam.offset.many-over", "Many are over the limit, but disagree.")
    else:
        status = Status.PASS

    size = allowed.amount(value)
    message = say("seam.offset.found", "The offset is {offset}.", offset=size)
    place = _place(worst, say("place.offset", "offset of {offset}", offset=size))
    return allowed.outcome(status, sentences(message, basis, doubt), value, seam.name).at([place])


def _agreed_offsets(reliable: list[_Reading], count: int) -> Iterator[tuple[float, Station]]:
    """Each offset that `count` neighbouring stations agree on, and the middle one of them."""
    for start, first in enumerate(reliable):
        # One station in their midst may dissent.
        following = reliable[start + 1 : start + count + 1]
        for rest in combinations(following, count - 1):
            run = (first, *rest)
            if run[-1].number - first.number > _FARTHEST_NEIGHBOUR * (count - 1):
                continue
            offsets = [reading.offset_px for reading in run]
            middle = (median(x for x, _ in offsets), median(y for _, y in offsets))
            size = math.hypot(*middle)
            scatter = max(_AGREEMENT_PX, _AGREEMENT_SHARE * size)
            if all(math.dist(one, middle) <= scatter for one in offsets):
                yield size, run[count // 2].station


def _basis(seam: Seam, reliable: int) -> Wording:
    measured = say(
        "seam.offset.stations",
        "Measured at {reliable} of {total} stations.",
        reliable=reliable,
        total=len(seam.stations),
    )
    if seam.method != "mosaic":
        return measured
    partly = say(
        "seam.offset.mosaic-only", "From the mosaic alone, only the part along the seam is seen."
    )
    return sentences(measured, partly)


def _place(station: Station, label: Wording) -> Place:
    return Place((*station.position, *station.position), label)
