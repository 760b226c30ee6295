"""Check points that an inspector has pointed at in the imagery."""

from collections.abc import Mapping
from dataclasses import replace

from qc.formats.crs import metres_per_unit
from rules.evidence.header import Crs
from rules.evidence.points import CheckPoint, CheckPoints
from rules.evidence.witnesses import ClickedPoints
from rules.messages import say
from rules.wording import listed

Clicks = Mapping[str, tuple[float, float] | None]  # by the point's id; None where it is skipped
_DECIMALS = 4  # of a residual in metres
_MOST_NAMED = 50


def with_clicks(
    points: CheckPoints | None, clicks: Clicks, crs: Crs | None, notes: list[str]
) -> CheckPoints | None:
    """The points, with those that awaited a click measured or skipped. Adds to the notes."""
    if points is None or not points.awaiting:
        return points
    measured = []
    skipped = []
    awaiting = []
    for point in points.awaiting:
        if point.id not in clicks:
            awaiting.append(point)
        elif seen_at := clicks[point.id]:
            measured.append(_measured(point, seen_at, crs))
        else:
            skipped.append(point.id)
    if skipped:
        notes.append(
            say(
                "note.points-skipped",
                "The inspector skipped the check points {points}.",
                points=listed(skipped, _MOST_NAMED),
            )
        )
    return ClickedPoints(
        (*points.listed, *measured),
        points.survey_sigma_m,
        points.image_sigma_m,
        awaiting=tuple(awaiting),
        skipped=len(skipped),
        metres_per_unit=points.metres_per_unit,
    )


def _measured(point: CheckPoint, seen_at: tuple[float, float], crs: Crs | None) -> CheckPoint:
    assert point.position is not None
    east, north = point.position
    east_scale, north_scale = metres_per_unit(crs, east, north)
    return replace(
        point,
        dx_m=round((seen_at[0] - east) * east_scale, _DECIMALS),
        dy_m=round((seen_at[1] - north) * north_scale, _DECIMALS),
    )
