"""Coordinate reference systems: naming, comparing, units and transforms."""

import math
import warnings
from functools import lru_cache
from pathlib import Path

import pyproj
from pyproj.exceptions import CRSError, ProjError

from rules.errors import InputError
from rules.evidence.header import Crs
from rules.text import read_text

_WGS84 = pyproj.Geod(ellps="WGS84")


@lru_cache(maxsize=256)
def _horizontal(text: str) -> pyproj.CRS:
    crs = pyproj.CRS.from_user_input(text)
    while crs.is_bound or crs.is_compound:
        crs = crs.source_crs or crs.sub_crs_list[0]
    return crs.to_2d()


@lru_cache(maxsize=256)
def identify(text: str) -> Crs | None:
    """The horizontal CRS that WKT, a code or a PROJ string names; None if it is not on Earth."""
    try:
        crs = _horizontal(text)
    except CRSError:
        return None
    if not (crs.is_projected or crs.is_geographic):
        return None
    if authority := crs.to_authority("EPSG") or _with_other_axis_order(crs) or crs.to_authority():
        return Crs(":".join(authority), crs.name, crs.to_wkt(), crs.is_geographic)
    with warnings.catch_warnings(action="ignore"):  # a PROJ string loses names, as intended
        id = crs.to_proj4().replace(" +no_defs", "").replace(" +type=crs", "")
    return Crs(id, crs.name, crs.to_wkt(), crs.is_geographic)


def _with_other_axis_order(crs: pyproj.CRS) -> tuple[str, str] | None:
    """A `.prj` has easting first even where EPSG, as for SWEREF 99, has northing first."""
    definition = crs.to_json_dict()
    definition["coordinate_system"]["axis"].reverse()
    return pyproj.CRS.from_json_dict(definition).to_authority("EPSG")


def parse_crs(text: str, option: str = "--crs") -> Crs:
    """A CRS that the user typed, or the `.prj` file that they named."""
    if text.lower().endswith(".prj"):
        return read_prj(Path(text))
    if crs := identify(f"EPSG:{text}" if text.strip().isdigit() else text):
        return crs
    raise InputError(f"{option} '{text}' is not a known CRS. Give a code such as EPSG:25832.")


def read_prj(path: Path) -> Crs:
    """The CRS in a `.prj` file."""
    if crs := identify(read_text(path).text.strip().replace("=True", "")):
        return crs
    raise InputError(f"{path} does not hold a known CRS.")


def crs_beside(path: Path) -> Crs | None:
    """The CRS in the `.prj` file of the same name, if there is one."""
    candidates = (path.with_suffix(suffix) for suffix in (".prj", ".PRJ"))
    return next((read_prj(prj) for prj in candidates if prj.is_file()), None)


@lru_cache(maxsize=64)
def transformer(source: Crs, target: Crs) -> pyproj.Transformer:
    """A transform with easting or longitude first on both sides."""
    try:
        return pyproj.Transformer.from_crs(source.wkt, target.wkt, always_xy=True)
    except ProjError as error:
        raise InputError(f"There is no transformation from {source} to {target}.") from error


def metres_per_unit(crs: Crs | None, x: float, y: float) -> tuple[float, float]:
    """How many metres on the ground one unit spans at a place, eastwards and northwards.

    Mapping projections stay within a per mille or so of their unit, and are taken at face value.
    Degrees and Mercator are not, so they are measured. Without a CRS the unit is a metre.
    """
    if crs is None:
        return 1.0, 1.0
    unit, to_degrees = _scale_model(crs)
    if to_degrees is None:
        return unit, unit
    step = 1e-5 if crs.geographic else 1.0
    lons, lats = to_degrees.transform([x, x + step, x], [y, y, y + step])
    east, north = (_WGS84.inv(lons[0], lats[0], lons[i], lats[i])[2] / step for i in (1, 2))
    return (east, north) if math.isfinite(east + north) and east * north > 0 else (unit, unit)


@lru_cache(maxsize=64)
def _scale_model(crs: Crs) -> tuple[float, pyproj.Transformer | None]:
    full = _horizontal(crs.wkt)
    method = full.coordinate_operation.method_name if full.coordinate_operation else ""
    unit = full.axis_info[0].unit_conversion_factor
    if crs.geographic or method.startswith(("Mercator", "Popular Visualisation")):
        return unit, pyproj.Transformer.from_crs(full, full.geodetic_crs, always_xy=True)
    return unit, None
