"""From latitude, longitude and true north to a map grid."""

import math
from dataclasses import replace

from qc.formats.crs import parse_crs, transformer
from qc.formats.orientation.poses import Pose
from qc.formats.orientation.rotations import clockwise
from rules.evidence.header import Crs

_STEP_DEGREES = 1e-4  # about 10 m


def wgs84() -> Crs:
    """Longitude and latitude as a GNSS receiver gives them."""
    return parse_crs("4326")


def utm_zone(longitude: float, latitude: float, beside: int = 0) -> Crs:
    """The WGS 84 zone of a place, or one beside it."""
    first = 32601 if latitude >= 0 else 32701
    return parse_crs(str(first + (int((longitude + 180) // 6) + beside) % 60))


def with_grid_north(pose: Pose, crs: Crs) -> Pose:
    """A pose in a grid, whose rotation was counted from true north."""
    x, y, _ = pose.position
    longitude, latitude = transformer(crs, wgs84()).transform(x, y)
    to_grid = transformer(wgs84(), crs).transform
    south = to_grid(longitude, latitude - _STEP_DEGREES)
    north = to_grid(longitude, latitude + _STEP_DEGREES)
    bearing = math.atan2(north[0] - south[0], north[1] - south[1])
    if not math.isfinite(bearing):
        return pose  # it is outside the grid, as the search for its ground will tell
    return replace(pose, rotation=clockwise(bearing) @ pose.rotation)
