"""The unit that a terrain model states for its heights."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

import pyproj
from pyproj.exceptions import CRSError

from rules.errors import InputError

_FOOT_M = 0.3048
_US_FOOT_M = 1200 / 3937
_UNITS = {
    r"m|met(er|re)s?": 1.0,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
    r"(international |intl )?(ft|foot|feet)( international| intl)?": _FOOT_M,
    r"(us ?(survey )?|survey )(ft|foot|feet)|(ft|foot|feet) ?us( survey)?": _US_FOOT_M,
}
# What may follow a unit, as in "m a.s.l." and "metres above sea level".
_DATUM = r"( above .*| ?(a ?m? ?s ?l|[oöøü] ?[hm]).*)?"
_NO_UNIT = ("", "unknown", "unspecified", "none", "unitless")
_SAME_UNIT = 1e-4  # the two feet differ by less, and programs mix them up


def metres_per_height(path: Path, band_unit: str | None, crs_texts: Iterable[str]) -> float | None:
    """By the band's unit and the vertical CRS, which must agree. None if neither states one."""
    stated = [unit for text in crs_texts if (unit := _vertical_unit(text))]
    word = " ".join(re.findall(r"[^\W_]+", (band_unit or "").lower().replace("u.s.", "us")))
    named = (unit for names, unit in _UNITS.items() if re.fullmatch(f"({names}){_DATUM}", word))
    if unit := next(named, None):
        stated.append(unit)
    elif not stated and word not in _NO_UNIT:
        raise InputError(
            f"{path} gives its heights the unit '{band_unit}', which is not known. "
            "Set the band's unit to m or ft, as with gdal_edit -units."
        )
    if not stated:
        return None
    if not math.isclose(min(stated), max(stated), rel_tol=_SAME_UNIT):
        raise InputError(
            f"{path} states two units for its heights, of {min(stated):.4g} m and "
            f"{max(stated):.4g} m. Make its band's unit and its vertical CRS agree."
        )
    return stated[0]


@lru_cache(maxsize=64)
def _vertical_unit(text: str) -> float | None:
    if re.search(r"^\s*Zunits\s+FEET", text, re.IGNORECASE | re.MULTILINE):  # Arc/Info's .prj
        return _US_FOOT_M
    try:
        axes = pyproj.CRS.from_user_input(text).axis_info
    except CRSError:
        return None
    return next((axis.unit_conversion_factor for axis in axes if axis.direction == "up"), None)
