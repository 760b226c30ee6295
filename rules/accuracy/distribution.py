import math

import numpy as np
import shapely

from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Percent
from rules.registry import Scope, rule


class DistributionLimits(Limits):
    min_quadrant_percent: Percent = 20.0
    """The least share of the points in each quadrant."""
    min_spacing_percent: Percent = 10.0
    """The least median distance to the nearest point, as a share of the diagonal."""


@rule("accuracy.distribution", scope=Scope.LOT, unit="%")
def distribution(lot: LotEvidence, limits: DistributionLimits) -> Outcome:
    """The check points are spread over the whole lot.

    NSSDA advises a fifth of the points in each quadrant, a tenth of the diagonal apart. It has a
    rectangle and 20 points in mind. Our reading: a quadrant that holds less than a quarter of the
    ground needs fewer points in proportion, the spacing is the median distance to the nearest
    point, and its limit shrinks by √(20 / n) above 20 points. The value is the share of the points
    in the worst-served quadrant.
    """
    positions = lot.points.positions
    if positions is None:
        return Outcome(Status.NOT_RUN, "The --checkpoints table has no eastings and northings.")
    ground = lot.extent or shapely.box(*positions.min(axis=0), *positions.max(axis=0))
    if not ground.area:
        return Outcome(Status.FAIL, "The points lie on one line.", 0.0)
    west, south, east, north = ground.bounds
    x, y = (west + east) / 2, (south + north) / 2
    eastern, northern = positions[:, 0] >= x, positions[:, 1] >= y

    quadrants = []
    for name, box, inside in (
        ("north-east", (x, y, east, north), eastern & northern),
        ("south-east", (x, south, east, y), eastern & ~northern),
        ("south-west", (west, south, x, y), ~eastern & ~northern),
        ("north-west", (west, y, x, north), ~eastern & northern),
    ):
        weight = min(1.0, 4 * (ground & shapely.box(*box)).area / ground.area)
        share, needed = 100 * float(inside.mean()), limits.min_quadrant_percent * weight
        quadrants.append((share - needed, share, needed, name))
    _, share, needed, name = min(quadrants)

    points = shapely.points(positions)
    _, distances = shapely.STRtree(points).query_nearest(
        points, exclusive=True, return_distance=True, all_matches=False
    )
    nearest = float(np.median(distances)) if distances.size else 0.0
    spacing = 100 * nearest / math.hypot(east - west, north - south)
    apart = Range(low=limits.min_spacing_percent * min(1, math.sqrt(20 / len(points))), unit="%")
    filled = Range(low=needed, unit="%")
    message = (
        f"The {name} quadrant has {filled.show(share)} of the points. "
        f"The spacing is {apart.show(spacing)} of the diagonal."
    )
    status = Status.PASS if filled.holds(share) and apart.holds(spacing) else Status.FAIL
    return Outcome(status, message, share, f"{filled} per quadrant; spacing {apart}")
