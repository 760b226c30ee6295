from collections.abc import Iterator

from rules.evidence.lot import LotEvidence
from rules.evidence.points import CheckPoint, residuals_of
from rules.findings import LOT, Outcome, Range, Status
from rules.limits import Limits, Positive
from rules.registry import Scope, rule
from rules.statistics import positional
from rules.wording import counted, number


class RmseLimits(Limits):
    max_m: Positive
    """The largest planar RMSE."""
    strict: bool = False
    """Whether an RMSE equal to the limit fails."""
    relaxed_classes: list[str] = []  # noqa: RUF012 (pydantic copies defaults)
    """Points of these classes are judged apart, against twice the limit."""


@rule("accuracy.rmse", scope=Scope.LOT, unit="m")
def rmse(lot: LotEvidence, limits: RmseLimits) -> Iterator[Outcome]:
    """The check points' planar RMSE is within the limit.

    This is the exterior accuracy: the root of the mean of dx² + dy². Outliers stay in, and the
    check points' own error is not taken out. The message gives the 95 % confidence interval, and
    says when the limit lies inside it; the verdict rests on the RMSE itself.

    Geoforum 4.2 allows half the accuracy inside forests and large uniform fields. Mark such
    points `forest` or `uniform` in the table's `class` column.

    Points matched against `--reference` are judged in the same way, and apart from surveyed ones.
    """
    relaxed_classes = {name.lower() for name in limits.relaxed_classes}
    relaxed = tuple(p for p in lot.points.used if (p.category or "").lower() in relaxed_classes)
    ordinary = tuple(
        p for p in lot.points.used if (p.category or "").lower() not in relaxed_classes
    )
    allowed = Range(high=limits.max_m, unit="m", strict=limits.strict)
    if ordinary:
        yield _judge(ordinary, allowed, LOT, lot.points.matched_percent)
    else:
        yield Outcome(Status.NOT_RUN, "All points are of a relaxed class; add some on open ground.")
    if relaxed:
        doubled = Range(high=2 * limits.max_m, unit="m", strict=limits.strict)
        yield _judge(relaxed, doubled, f"{' and '.join(limits.relaxed_classes)} points")
    if lot.known_points and lot.reference and lot.reference.used:
        yield _judge(lot.reference.used, allowed, "reference", lot.reference.matched_percent)


def _judge(
    points: tuple[CheckPoint, ...], allowed: Range, subject: str, matched: float | None = None
) -> Outcome:
    residuals = residuals_of(points)
    x, y, planar = positional.rmse(residuals)
    low, high = positional.rmse_interval(planar, positional.planar_degrees(residuals))
    more = f"X {number(x)} m, Y {number(y)} m; 95 % interval {number(low)} to {number(high)} m."
    if allowed.holds(low) != allowed.holds(high):
        more += " The limit lies inside the interval: more points could change the outcome."
    if matched is not None:
        more += f" This is relative accuracy, on the {matched:.0f} % of the points that matched."
    return allowed.judge(planar, f"The RMSE of {counted(len(points), 'point')}", more, subject)
