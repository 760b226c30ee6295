from typing import Annotated

from pydantic import Field

from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits
from rules.registry import Scope, rule

Day = Annotated[str, Field(pattern=r"^(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])$")]


class SeasonLimits(Limits):
    first: Day = "03-01"
    """The first day, as month and day. For a flight after leafing, "05-01"."""
    last: Day = "07-31"
    """The last day. For a flight before leafing, "05-01"."""


@rule("flight.season", scope=Scope.LOT)
def season(lot: LotEvidence, limits: SeasonLimits) -> Outcome:
    """Every frame was taken in the ordered season.

    Geoforum has two: from 1 March to leafing, about 1 May, and from leafing to 31 July. The
    built-in classes allow both, and a contract picks one.
    """
    days = [frame.time.date() for frame in lot.exposures if frame.time]
    declared = not days or len(days) < len(lot.exposures)
    if declared and lot.product.period is None:
        return Outcome(
            Status.NOT_RUN,
            "Not every frame has a time; give --orientation or --seamlines with times.",
        )
    days += (lot.product.period or ()) if declared else ()

    def inside(day: str) -> bool:
        after, before = day >= limits.first, day <= limits.last
        return after and before if limits.first <= limits.last else after or before

    status = Status.PASS if all(inside(f"{day:%m-%d}") for day in days) else Status.FAIL
    message = f"The flight ran from {min(days)} to {max(days)}."
    return Outcome(status, message, limit=f"{limits.first} – {limits.last}", declared=declared)
