import math

import numpy as np
from pydantic import PositiveInt

from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Percent
from rules.registry import Scope, rule
from rules.wording import counted, listed


class PointLimits(Limits):
    min_points: PositiveInt
    """The fewest points."""
    min_span_percent: Percent = 33.0
    """The least diagonal of the box round the points, as a share of the lot's (our reading)."""


@rule("accuracy.points", scope=Scope.LOT)
def points(lot: LotEvidence, limits: PointLimits) -> Outcome:
    """There are enough independent check points, and they are not bunched together.

    Too few points are no fault of the imagery, so they give `not_run` and an incomplete verdict.
    Control points, points outside the tiles and repeats of one position do not count. A person
    must decide when there are such repeats, when the points cover only a corner of the lot, or
    when one is left out without a reason. A table of residuals alone cannot show its spread.
    """
    table, positions = lot.points, lot.points.positions
    count = len(table.used) if positions is None else len(np.unique(positions, axis=0))
    enough = Range(low=limits.min_points)
    message = f"{counted(count, 'check point')} in use"
    left_out = [point for point in table.listed if point.left_out is not None]
    message += f", and {len(left_out)} left out." if left_out else "."

    def outcome(status: Status, more: str = "") -> Outcome:
        return Outcome(status, f"{message} {more}".rstrip(), count, str(enough))

    if not enough.holds(count):
        return outcome(Status.NOT_RUN, f"Add {limits.min_points - count} to --checkpoints.")
    if repeats := len(table.used) - count:
        return outcome(
            Status.REVIEW,
            f"{counted(repeats, 'more row')} repeat a position, and weigh on the RMSE.",
        )
    if unexplained := [point.id for point in left_out if not point.left_out]:
        return outcome(Status.REVIEW, f"No reason is given for leaving out {listed(unexplained)}.")
    if positions is None or (extent := lot.extent) is None:
        return outcome(Status.PASS, "Their spread over the lot is not measured.")
    west, south, east, north = extent.bounds
    span = 100 * math.hypot(*np.ptp(positions, axis=0)) / math.hypot(east - west, north - south)
    wide = Range(low=limits.min_span_percent, unit="%")
    if not wide.holds(span):
        return outcome(Status.REVIEW, f"They span only {wide.show(span)} of the lot's diagonal.")
    return outcome(Status.PASS)
