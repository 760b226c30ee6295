"""The sun's place in the sky."""

from datetime import UTC, datetime, timedelta

from astral import Observer
from astral.sun import zenith_and_azimuth

from qc.formats.crs import parse_crs, transformer
from rules.evidence.header import Crs

_WGS84 = "4326"
_DEGREES_PER_HOUR = 15


def sun_position(
    time: datetime, latitude: float, longitude: float, apparent: bool = True
) -> tuple[float, float]:
    """Elevation and azimuth in degrees, by NOAA's method. `apparent` includes refraction."""
    observer = Observer(latitude, longitude)
    zenith, azimuth = zenith_and_azimuth(observer, time.astimezone(UTC), apparent)
    return 90 - zenith, azimuth


def sun_over(time: datetime, place: tuple[float, float], crs: Crs) -> tuple[float, float]:
    """The same for a place on the map."""
    longitude, latitude = _in_degrees(place, crs)
    return sun_position(time, latitude, longitude)


def local_readings(time: datetime, place: tuple[float, float], crs: Crs) -> list[datetime]:
    """A time that was read as UTC, if it were the place's standard or summer time instead."""
    longitude, _ = _in_degrees(place, crs)
    standard = timedelta(hours=round(longitude / _DEGREES_PER_HOUR))
    summer = standard + timedelta(hours=1)
    return [time - standard, time - summer]


def _in_degrees(place: tuple[float, float], crs: Crs) -> tuple[float, float]:
    return transformer(crs, parse_crs(_WGS84)).transform(*place)
