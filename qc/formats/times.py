"""Dates and times as metadata has them."""

import re
from datetime import datetime, timedelta, timezone, tzinfo

_ASSUMED = "assumed UTC"


def parse_time(text: object, zone: tzinfo | None = None) -> datetime | None:
    """An ISO 8601 date and time of day; anything else gives None.

    Without a zone of its own or a given one it is taken as UTC, and `is_assumed` tells so.
    """
    plain = re.sub(r"\s*UTC$", "Z", str(text).strip())
    plain = re.sub(r"^(\d{4})[/:](\d\d)[/:](\d\d)", r"\1-\2-\3", plain)
    if not re.match(r"(18|19|2\d)\d\d-\d\d-\d\d[T ]\d\d:\d\d", plain):
        return None
    try:
        time = datetime.fromisoformat(plain)
    except ValueError:
        return None
    return time if time.tzinfo else time.replace(tzinfo=zone or timezone(timedelta(), _ASSUMED))


def is_assumed(time: datetime) -> bool:
    """Whether the file gave the time no zone."""
    return time.tzname() == _ASSUMED


def time_text(time: datetime) -> str:
    """A time in ISO 8601. A zone that was only assumed is not passed on as a fact."""
    return (time.replace(tzinfo=None) if is_assumed(time) else time).isoformat()
