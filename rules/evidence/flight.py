"""What is known of the photo flight."""

from dataclasses import dataclass, field
from datetime import datetime

from rules.prediction.geoforum import Format


@dataclass(frozen=True)
class Figure:
    """A value, and whether it was measured here or only declared by someone."""

    value: float
    declared: bool = False


@dataclass(frozen=True)
class Exposure:
    """One frame. Whatever its sources do not tell is None."""

    id: str
    centre: tuple[float, float]  # in the lot's CRS
    time: datetime | None = None
    height_m: float | None = None  # above the ground
    format: Format | None = None
    gsd_m: Figure | None = None
    end_lap: Figure | None = None  # the least with a neighbour, in per cent
    side_lap: Figure | None = None
    sun_elevation: float | None = None  # computed from time and place, in degrees
    declared_sun_elevation: float | None = None
    # If the time has no zone, or two files disagree on it: the sun by the other readings.
    other_sun_elevations: tuple[float, ...] = ()
    view: tuple[float, float, float, float] | None = None  # bounds of the ground that it shows
    date_only: bool = field(default=False, kw_only=True)  # its time tells no hour, and so no sun


@dataclass(frozen=True)
class HeightError:
    """The terrain model's height minus a surveyed one."""

    id: str
    error_m: float
    category: str  # below, on or above the ground
