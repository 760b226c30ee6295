from collections.abc import Iterator
from dataclasses import replace

from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, NonNegative, Positive
from rules.registry import Scope, rule


class SunLimits(Limits):
    min_degrees: NonNegative
    """The lowest sun."""
    film_degrees: NonNegative | None = None
    """The lowest sun when the metadata says that the camera used film."""
    tolerance_degrees: Positive = 1.0
    """How far a declared elevation may be from the computed one."""


@rule("flight.sun", scope=Scope.LOT, unit="°")
def sun(lot: LotEvidence, limits: SunLimits) -> Iterator[Outcome]:
    """The sun stood high enough for every frame.

    A low sun gives long, deep shadows. Its apparent elevation is computed from each frame's time
    and place, and compared with any declared one. Times come from the orientation, the seam
    polygons or Swedish metadata.
    """
    product = lot.product
    film = limits.film_degrees if product.camera_type == "film" else None
    allowed = Range(low=film or limits.min_degrees, unit="°")
    timed = [(f.sun_elevation, f) for f in lot.exposures if f.sun_elevation is not None]
    lowest = min(timed, key=lambda pair: pair[0], default=None)
    declared = [f.declared_sun_elevation for f in lot.exposures] or [None]
    certain = [e for e, f in timed if not any(map(allowed.holds, (e, *f.other_sun_elevations)))]
    doubtful = [f for e, f in timed if not all(map(allowed.holds, (e, *f.other_sun_elevations)))]
    if doubtful and not certain:
        message = f"The time of {doubtful[0].id} has no zone, or the files disagree on it."
        yield Outcome(Status.REVIEW, f"{message} The outcome depends on that.", limit=str(allowed))
    elif lowest and not certain and lot.frames_missing:
        yield Outcome(Status.NOT_RUN, "The frames in --orientation do not cover the lot.")
    elif lowest and (len(timed) == len(lot.exposures) or certain):
        yield allowed.judge(lowest[0], "The lowest sun", f"That is at {lowest[1].id}.")
    elif (
        stated := product.sun_elevation
        if None in declared
        else min(filter(None, declared), default=0)
    ) is not None:
        yield replace(allowed.judge(stated, "The lowest sun"), declared=True)
    else:
        yield Outcome(
            Status.NOT_RUN,
            "Not every frame has a time; give --orientation or --seamlines with times.",
        )

    gaps = [
        (abs(e - f.declared_sun_elevation), f.id)
        for e, f in timed
        if f.declared_sun_elevation is not None
    ]
    if lowest and product.sun_elevation is not None:
        gaps.append((max(product.sun_elevation - lowest[0], 0), lowest[1].id))
    if gaps:
        gap, frame = max(gaps)
        close = Range(high=limits.tolerance_degrees, unit="°")
        yield close.judge(
            gap, "The largest error in a declared elevation", f"That is at {frame}.", "declared"
        )
