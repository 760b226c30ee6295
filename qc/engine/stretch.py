"""Projections whose metres are not metres on the ground, such as Web Mercator."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyproj
from numpy.typing import NDArray

from qc.engine.grid import Coordinates
from qc.formats.crs import transformer, unit_m_of
from rules.evidence.header import Crs

# National grids stay within half of this, even where one zone serves a whole country. An
# orientation in such a grid was adjusted in it, so it is taken at face value.
_TOLERANCE = 0.01
_REACH = 500.0  # map units round a place, to which the model is fitted
_ACROSS, _ALONG = (axis.ravel() for axis in np.meshgrid([-1.0, 0.0, 1.0], [-1.0, 0.0, 1.0]))

Mapping = Callable[[Coordinates, Coordinates], Coordinates]  # to a row each of x and y


@dataclass(frozen=True, eq=False)
class LocalGround:
    """How offsets on the map, round one place, become metres on the ground."""

    linear: NDArray[np.float64]  # 2 by 2, on dx and dy
    bend: NDArray[np.float64]  # 2 by 3, on dx², dx dy and dy²; added to the offsets beforehand


def is_stretched(crs: Crs, x: float, y: float) -> bool:
    """Whether a projection's own unit is clearly longer or shorter on the ground, at a place."""
    return _scales(crs, x, y) is not None


def stretch_at(crs: Crs | None, x: float, y: float) -> float:
    """Ground metres per metre of the map. It is exactly 1 unless the map `is_stretched`."""
    scales = _scales(crs, x, y) if crs else None
    return 1.0 if scales is None else math.sqrt(scales.prod())


def local_ground(crs: Crs, x: float, y: float, axes: Crs) -> LocalGround:
    """The ground round a place in `crs`, with its axes along those of the grid of `axes`."""

    def to_axes(xs: Coordinates, ys: Coordinates) -> Coordinates:
        return np.array(transformer(crs, axes).transform(xs, ys) if crs != axes else (xs, ys))

    origin = to_axes(np.array([x]), np.array([y]))[:, 0]
    if not is_stretched(axes, *origin):
        return _fitted(to_axes, x, y)
    measure = _measure_from(axes, *origin)
    left, _, right = np.linalg.svd(_slopes(measure, *origin))
    to_grid_north = (left @ right).T
    return _fitted(lambda xs, ys: to_grid_north @ measure(*to_axes(xs, ys)), x, y)


def _scales(crs: Crs, x: float, y: float) -> NDArray[np.float64] | None:
    """The largest and the least scale at a place. None if both are as good as 1, or unknown."""
    if crs.geographic:
        return None
    slopes = _slopes(_measure_from(crs, x, y), x, y)
    if not np.isfinite(slopes).all():
        return None
    scales = np.linalg.svd(slopes, compute_uv=False) / unit_m_of(crs)
    return scales if scales.min() > 0 and np.abs(scales - 1).max() > _TOLERANCE else None


def _slopes(mapping: Mapping, x: float, y: float) -> NDArray[np.float64]:
    ahead, behind = (
        mapping(np.array([x + step, x]), np.array([y, y + step])) for step in (_REACH, -_REACH)
    )
    return (ahead - behind) / (2 * _REACH)


def _fitted(mapping: Mapping, x: float, y: float) -> LocalGround:
    """Mercator's scale changes so fast that a linear model is half a metre off at 2 km."""
    dx = _REACH * _ACROSS
    dy = _REACH * _ALONG
    terms = np.column_stack([np.ones_like(dx), dx, dy, dx * dx, dx * dy, dy * dy])
    ground = mapping(x + dx, y + dy)
    fit = np.linalg.lstsq(terms, ground.T - ground.mean(axis=1), rcond=None)[0].T
    linear = fit[:, 1:3]
    return LocalGround(linear, np.linalg.solve(linear, fit[:, 3:]))


def _measure_from(crs: Crs, x: float, y: float) -> Mapping:
    """Metres east and north of a place, along the ellipsoid."""
    to_angles, ellipsoid, degrees = _geodesy(crs)
    start = np.multiply(to_angles.transform(x, y), degrees)

    def measure(xs: Coordinates, ys: Coordinates) -> Coordinates:
        ends = np.multiply(to_angles.transform(xs, ys), degrees)
        azimuth, _, distance = ellipsoid.inv(*np.broadcast_to(start[:, None], ends.shape), *ends)
        return distance * np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])

    return measure


@lru_cache(maxsize=64)
def _geodesy(crs: Crs) -> tuple[pyproj.Transformer, pyproj.Geod, float]:
    """The way to longitude and latitude, the ellipsoid, and degrees per unit of angle."""
    full = pyproj.CRS.from_wkt(crs.wkt)
    geodetic = full.geodetic_crs
    ellipsoid = full.get_geod()
    assert geodetic is not None
    assert ellipsoid is not None
    return (
        pyproj.Transformer.from_crs(full, geodetic, always_xy=True),
        ellipsoid,
        math.degrees(geodetic.axis_info[0].unit_conversion_factor),
    )
