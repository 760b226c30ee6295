"""Places that are spread evenly over a lot."""

import math

import numpy as np
import shapely

from qc.engine.grid import Grid
from qc.formats.inside import lie_inside

Pair = tuple[float, float]

_LEAST_SPACING_PX = 16
_POINTS_PER_TILE = 9
_FEWEST_POINTS = 100
_MOST_POINTS = 3000


def candidates(ground: shapely.Geometry, tiles: int, span: float) -> list[Pair]:
    """Points spread over some ground, on a lattice that does not move with the lot."""
    wanted = min(max(_FEWEST_POINTS, _POINTS_PER_TILE * tiles), _MOST_POINTS)
    even_spacing_px = math.sqrt(ground.area / wanted) / span
    doublings = math.floor(math.log2(max(even_spacing_px / _LEAST_SPACING_PX, 1)))
    spacing = _LEAST_SPACING_PX * 2**doublings * span
    points: list[Pair] = []
    for part in shapely.get_parts(ground):
        x, y = np.broadcast_arrays(*Grid.covering(part.bounds, spacing).centres())
        inside = lie_inside(part, x, y)
        points += zip(x[inside].tolist(), y[inside].tolist(), strict=True)
    return points
