"""The sun's place in the sky."""

from datetime import UTC, datetime, timedelta

from astral import Observer
from astral.sun import zenith_and_azimuth

from qc.formats.crs import parse_crs, transformer
from rules.evidence.header import Crs


def sun_position(
    time: datetime, latitude: float, longitude: float, apparent: bool = True
) -> tuple[float, float]:
    """Elevation and azimuth in degrees, by NOAA's method. `apparent` includes refraction."""
    zenith, azimuth = zenith_and_azimuth(
        Observer(latitude, longitude), time.astimezone(UTC), apparent
    )
    return 90 - zenith, azimuth


def sun_over(time: datetime, place: tuple[float, float], crs: Crs) -> tuple[float, float]:
    """The same for a place on the map."""
    longitude, latitude = transformer(crs, parse_crs("4326")).transform(*place)
    return sun_position(time, latitude, longitude)


def local_readings(time: datetime, place: tuple[float, float], crs: Crs) -> list[datetime]:
    """A time that was read as UTC, if it were the place's standard or summer time instead."""
    hours = round(transformer(crs, parse_crs("4326")).transform(*place)[0] / 15)
    return [time - timedelta(hours=hours + summer) for summer in (0, 1)]
