"""Automatic check points: the lot matched against a more accurate orthophoto."""

import math

import numpy as np
import shapely
from affine import Affine

from qc.engine.grid import Grid
from qc.measure.imagery import Imagery, square_about
from qc.measure.matching import SEARCH, SIDE, match

Pair = tuple[float, float]

_LEAST_SPACING_PX = 16
_POINTS_PER_TILE = 9
_FEWEST_POINTS = 100
_MOST_POINTS = 3000
_COARSER = 4  # the pixels of a second, wider search


def candidates(ground: shapely.Geometry, tiles: int, span: float) -> list[Pair]:
    """Points spread over some ground, on a lattice that does not move with the lot."""
    wanted = min(max(_FEWEST_POINTS, _POINTS_PER_TILE * tiles), _MOST_POINTS)
    even_spacing_px = math.sqrt(ground.area / wanted) / span
    doublings = math.floor(math.log2(max(even_spacing_px / _LEAST_SPACING_PX, 1)))
    spacing = _LEAST_SPACING_PX * 2**doublings * span
    points: list[Pair] = []
    for part in shapely.get_parts(ground):
        x, y = np.broadcast_arrays(*Grid.covering(part.bounds, spacing).centres())
        inside = shapely.contains_xy(part, x, y)
        points += zip(x[inside].tolist(), y[inside].tolist(), strict=True)
    return points


def residual_at(
    point: Pair, lot: Imagery, reference: Imagery, span: float, grid: Affine | None
) -> tuple[bool, Pair | None]:
    """Whether both have image at a point, and how far east and north the lot shows its feature."""
    x, y = point

    def look(step: float, east: float = 0, north: float = 0) -> Pair | None:
        """Match at pixels of some size, searching round an expected shift."""
        patch = reference.grey(*square_about(x, y, SIDE, step))
        if grid:  # onto the lot's own pixels, which then need no interpolation
            east -= math.remainder(x + east - grid.c, grid.a)
            north -= math.remainder(y + north - grid.f, grid.e)
        scene = lot.grey(*square_about(x + east, y + north, SIDE + 2 * SEARCH, step))
        found = match(patch, scene)
        if found is None:
            return None
        right, down = found
        return east + right * step, north - down * step

    if residual := look(span):
        return True, residual
    square = square_about(x, y, SIDE, span)
    if np.isnan(reference.grey(*square)).any() or np.isnan(lot.grey(*square)).any():
        return False, None
    # A shift beyond the search would otherwise pass for unmatchable ground.
    rough = look(_COARSER * span)
    if rough and max(map(abs, rough)) > SEARCH / 2 * span:
        return True, look(span, *rough)
    return True, None
