"""What one cell may hold besides a bare number: a unit, or degrees, minutes and seconds."""

import re

from qc.formats.numbers import is_number
from qc.formats.tables.units import unit_named

_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d]+|°)")
_PART = r"\d{1,2}(?:[.,]\d+)?"
_SEXAGESIMAL = re.compile(
    rf"""(?P<before>[NSEWØÖV+\-−])?\s*
    (?P<degrees>\d{{1,3}}(?:[.,]\d+)?)\s*(?:[°º˚d:\s-]\s*
    (?:(?P<minutes>{_PART})\s*(?:['′’´m:\s-]\s*
    (?:(?P<seconds>{_PART})\s*(?:["″”s]|''|′′|’’)?)?)?)?)?
    \s*(?P<after>[NSEWØÖV])?""",
    re.VERBOSE,
)
_MARKED_AS_ANGLE = re.compile(r"[°º]| .* |\dd\d+m|-\d\d-\d\d[.,]")
_NEGATIVE = ("S", "W", "V", "-", "−")


def split_unit(cell: str) -> tuple[str, str | None]:
    """`30 cm` as its number and its unit. Any other cell has no unit."""
    if cell[-1:].isdigit():
        return cell, None
    found = _WITH_UNIT.fullmatch(cell)
    if found and is_number(found[1]) and (unit := unit_named(found[2])):
        return found[1], unit
    return cell, None


def sexagesimal(cell: str) -> float | None:
    """The degrees in a cell such as `55°56'42.47"N`, `N 55 56.708` or `9.96E`."""
    found = _SEXAGESIMAL.fullmatch(cell)
    if found is None or (found["before"] and found["after"]):
        return None
    parts = [part for part in found.group("degrees", "minutes", "seconds") if part]
    if not all(part.isdigit() for part in parts[:-1]):
        return None
    values = [float(part.replace(",", ".")) for part in parts]
    if any(value >= 60 for value in values[1:]):
        return None
    degrees = sum(value / 60**place for place, value in enumerate(values))
    if (found["before"] or found["after"]) in _NEGATIVE:
        return -degrees
    return degrees


def axis_shown(cell: str) -> str | None:
    """Latitude or longitude, if a cell of degrees names its hemisphere."""
    found = _SEXAGESIMAL.fullmatch(cell)
    letter = found and (found["after"] or found["before"])
    if not letter or not letter.isalpha():
        return None
    return "latitude" if letter in "NS" else "longitude"


def is_value(cell: str) -> bool:
    """Whether a cell is a number in any of these forms."""
    if is_number(split_unit(cell)[0]):
        return True
    # A time of day, or a point called N12, is no angle.
    return bool(_MARKED_AS_ANGLE.search(cell)) and sexagesimal(cell) is not None
