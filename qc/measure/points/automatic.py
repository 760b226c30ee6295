"""Automatic check points: the lot matched against a more accurate orthophoto."""

import math

import numpy as np
import shapely
from affine import Affine

from qc.engine.grid import Grid
from qc.measure.imagery import Imagery, square_about
from qc.measure.matching import SEARCH, SIDE, match

_LEAST_SPACING_PX = 16
_FEWEST, _PER_TILE, _MOST = 100, 9, 3000
_COARSER = 4


def candidates(ground: shapely.Geometry, tiles: int, span: float) -> list[tuple[float, float]]:
    """Points spread over some ground, on a lattice that does not move with the lot."""
    wanted = min(max(_FEWEST, _PER_TILE * tiles), _MOST)
    doublings = math.floor(
        math.log2(max(math.sqrt(ground.area / wanted) / span / _LEAST_SPACING_PX, 1))
    )
    spacing = _LEAST_SPACING_PX * 2**doublings * span
    points: list[tuple[float, float]] = []
    for part in shapely.get_parts(ground):
        x, y = (
            axis.ravel()
            for axis in np.broadcast_arrays(*Grid.covering(part.bounds, spacing).centres())
        )
        inside = shapely.contains_xy(part, x, y)
        points += zip(x[inside].tolist(), y[inside].tolist(), strict=True)
    return points


def residual_at(
    point: tuple[float, float], lot: Imagery, reference: Imagery, span: float, grid: Affine | None
) -> tuple[bool, tuple[float, float] | None]:
    """Whether both have image at a point, and how far east and north the lot shows its feature."""

    def look(step: float, east: float = 0, north: float = 0) -> tuple[float, float] | None:
        patch = reference.grey(*square_about(*point, SIDE, step))
        if grid:  # onto the lot's own pixels, which then need no interpolation
            east -= math.remainder(point[0] + east - grid.c, grid.a)
            north -= math.remainder(point[1] + north - grid.f, grid.e)
        scene = lot.grey(*square_about(point[0] + east, point[1] + north, SIDE + 2 * SEARCH, step))
        found = match(patch, scene)
        return found and (east + found[0] * step, north - found[1] * step)

    if found := look(span):
        return True, found
    square = square_about(*point, SIDE, span)
    if np.isnan(reference.grey(*square)).any() or np.isnan(lot.grey(*square)).any():
        return False, None
    # A shift beyond the search would otherwise pass for unmatchable ground.
    rough = look(_COARSER * span)
    far = rough and max(map(abs, rough)) > SEARCH / 2 * span
    return True, look(span, *rough) if rough and far else None
