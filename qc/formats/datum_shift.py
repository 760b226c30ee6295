"""A datum that has no name, but is told by its shift to WGS 84, as `+towgs84` tells it."""

import math
import warnings
from functools import lru_cache

import pyproj
from pyproj.transformer import TransformerGroup

from qc.formats.crs_meaning import meaning_of

_WGS84_DEGREES = "EPSG:4326"
_WGS84 = pyproj.Geod(ellps="WGS84")
_SAME_SHIFT_M = 2.0  # WGS 84 itself is defined no better
_WORST_ACCURACY_M = 10.0  # the register writes 999 m for one that it does not know


def with_shift(crs: pyproj.CRS) -> pyproj.CRS | None:
    """The horizontal part of a CRS together with its shift, if the definition gives one."""
    while crs.is_bound or crs.is_compound:
        inner = crs.source_crs or crs.sub_crs_list[0]
        if _translation(crs) and not inner.is_compound:
            return crs
        crs = inner
    return None


@lru_cache(maxsize=256)
def shifts_agree(first_wkt: str, second_wkt: str) -> bool:
    """Whether two systems with one projection can be on one datum, by any shift that they give."""
    first = pyproj.CRS.from_wkt(first_wkt)
    second = pyproj.CRS.from_wkt(second_wkt)
    if first.is_bound and second.is_bound:
        return math.dist(_translation(first), _translation(second)) <= _SAME_SHIFT_M
    if first.is_bound:
        return _is_a_known_shift(first, second)
    if second.is_bound:
        return _is_a_known_shift(second, first)
    return True


def _translation(crs: pyproj.CRS) -> list[float]:
    operation = crs.coordinate_operation if crs.is_bound else None
    return list(operation.towgs84)[:3] if operation else []


def _is_a_known_shift(shifted: pyproj.CRS, named: pyproj.CRS) -> bool:
    """A datum has several published shifts, each with its own area and accuracy."""
    if meaning_of(named).datum is None:
        return True
    with warnings.catch_warnings(action="ignore"):  # of shift grids that are not installed
        published = TransformerGroup(named.geodetic_crs, _WGS84_DEGREES, always_xy=True)
    to_grid = pyproj.Transformer.from_crs(named.geodetic_crs, named, always_xy=True)
    by_own_shift = pyproj.Transformer.from_crs(shifted, _WGS84_DEGREES, always_xy=True)
    for known in published.transformers:
        area = named.area_of_use or known.area_of_use
        if area is None:
            continue
        middle = (area.west + area.east) / 2, (area.south + area.north) / 2
        own_place = by_own_shift.transform(*to_grid.transform(*middle))
        _, _, apart_m = _WGS84.inv(*own_place, *known.transform(*middle))
        accuracy_m = min(max(known.accuracy, 0), _WORST_ACCURACY_M)
        if apart_m <= _SAME_SHIFT_M + accuracy_m:
            return True
    return False
