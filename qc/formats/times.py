"""Dates and times as metadata has them."""

import re
from datetime import UTC, datetime


def parse_time(text: object) -> datetime | None:
    """An ISO 8601 date and time of day. Without a zone it is UTC. Anything else gives None."""
    plain = re.sub(r"\s*UTC$", "Z", str(text).strip())
    plain = re.sub(r"^(\d{4})[/:](\d\d)[/:](\d\d)", r"\1-\2-\3", plain)
    if not re.match(r"(18|19|2\d)\d\d-\d\d-\d\d[T ]\d\d:\d\d", plain):
        return None
    try:
        time = datetime.fromisoformat(plain)
    except ValueError:
        return None
    return time if time.tzinfo else time.replace(tzinfo=UTC)
