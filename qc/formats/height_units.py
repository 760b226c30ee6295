"""The unit that a terrain model states for its heights."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

from qc.formats.crs import vertical_unit_m
from qc.formats.tables.units import METRES, unit_named
from rules.errors import InputError

# What may follow a unit, as in "m a.s.l." and "metres above sea level".
_DATUM = re.compile(r" above .*| ?(a ?m? ?s ?l|[oöøü] ?[hm])\b.*")
_NO_UNIT = ("", "unknown", "unspecified", "none", "unitless")
_SAME_UNIT = 1e-4  # the two feet differ by less, and programs mix them up


def metres_per_height(path: Path, band_unit: str | None, crs_texts: Iterable[str]) -> float | None:
    """By the band's unit and the vertical CRS, which must agree. None if neither states one."""
    stated = [unit for text in crs_texts if (unit := vertical_unit_m(text))]
    words = " ".join(re.findall(r"[^\W_]+", (band_unit or "").lower()))
    if unit_m := METRES.get(unit_named(_DATUM.sub("", words)) or ""):
        stated.append(unit_m)
    elif not stated and words not in _NO_UNIT:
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
