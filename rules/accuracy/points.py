import math

import numpy as np
from pydantic import PositiveInt

from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Percent
from rules.messages import Wording, plural, say, sentences
from rules.registry import Scope, rule
from rules.wording import listed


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
    table = lot.points
    positions = table.positions
    count = len(table.used) if positions is None else len(np.unique(positions, axis=0))
    left_out = [point for point in table.listed if point.left_out is not None]
    enough = Range(low=limits.min_points)

    def outcome(status: Status, more: str = "") -> Outcome:
        return enough.outcome(status, sentences(_in_use(count, len(left_out)), more), count)

    if not enough.holds(count):
        lacking = limits.min_points - count
        more = say("accuracy.points.too-few", "Add {lacking} to --checkpoints.", lacking=lacking)
        return outcome(Status.NOT_RUN, more)
    if repeats := len(table.used) - count:
        more = plural(
            "accuracy.points.repeats",
            "{count} more row repeat a position, and weigh on the RMSE.",
            "{count} more rows repeat a position, and weigh on the RMSE.",
            repeats,
        )
        return outcome(Status.REVIEW, more)
    if unexplained := [point.id for point in left_out if not point.left_out]:
        more = say(
            "accuracy.points.no-reason",
            "No reason is given for leaving out {points}.",
            points=listed(unexplained),
        )
        return outcome(Status.REVIEW, more)
    if positions is None or (extent := lot.extent) is None:
        more = say("accuracy.points.spread-unknown", "Their spread over the lot is not measured.")
        return outcome(Status.PASS, more)

    west, south, east, north = extent.bounds
    span = 100 * math.hypot(*np.ptp(positions, axis=0)) / math.hypot(east - west, north - south)
    wide = Range(low=limits.min_span_percent, unit="%")
    if not wide.holds(span):
        more = say(
            "accuracy.points.bunched",
            "They span only {span} of the lot's diagonal.",
            span=wide.amount(span),
        )
        return outcome(Status.REVIEW, more)
    return outcome(Status.PASS)


def _in_use(count: int, left_out: int) -> Wording:
    if left_out:
        return plural(
            "accuracy.points.some-in-use",
            "{count} check point in use, and {left_out} left out.",
            "{count} check points in use, and {left_out} left out.",
            count,
            left_out=left_out,
        )
    return plural(
        "accuracy.points.in-use",
        "{count} check point in use.",
        "{count} check points in use.",
        count,
    )
