"""The ground that a frame cannot see.

Going out from the nadir, the angle at which the camera sees the surface grows. Where it is less
than it already was further in, something stands in the way. So the surface is sampled along rays
from the nadir, a pixel apart, and the running maximum of that angle is the horizon.
"""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.engine.grid import Grid
from qc.engine.surface import Raster

# A pixel is compared with the horizon a little further in, so that it does not hide itself. The
# horizon is raised by a little less, so that no rim of a roof is left on the ground.
_BEHIND_PX, _MARGIN_PX = 1.5, 0.5
_FARTHEST_PX = 4096


def with_obstacles(grid: Grid, camera: tuple[float, float, float], low: float, high: float) -> Grid:
    """The grid, widened towards the nadir by all the ground that could hide any of it."""
    share = min(max(high - low, 0) / max(camera[2] - low, 1e-6), 1)
    corners = np.reshape(grid.bounds, (2, 2))
    limit = _FARTHEST_PX * grid.res
    reach = np.vstack([corners, corners + np.clip((camera[:2] - corners) * share, -limit, limit)])
    (west, south), (east, north) = reach.min(axis=0), reach.max(axis=0)
    return Grid.covering((west, south, east, north), grid.res).padded(2)


def hidden_on(
    grid: Grid, outer: Grid, heights: Raster, camera: tuple[float, float, float]
) -> NDArray[np.bool_]:
    """Which pixels of a grid are hidden, given the heights on the `outer` grid around it."""
    # The nadir, in the outer grid's pixels with whole numbers at centres.
    column, row = camera[0] / grid.res - outer.column - 0.5, -camera[1] / grid.res - outer.row - 0.5
    rows, columns = grid.within(outer)
    x = (np.arange(columns.start, columns.stop) - column).astype(np.float32)[None]
    y = (np.arange(rows.start, rows.stop) - row).astype(np.float32)[:, None]
    # Bearings count from the grid's middle, so that they do not wrap within it.
    middle = math.atan2(y.mean(), x.mean())
    cos, sin = math.cos(middle), math.sin(middle)
    bearing, radius = np.arctan2(y * cos - x * sin, x * cos + y * sin), np.sqrt(x * x + y * y)
    farthest, first = float(radius.max()), float(bearing.min())
    nearest = math.hypot(max(-column, column - outer.width, 0), max(-row, row - outer.height, 0))

    bearings = middle + first + np.arange((bearing.max() - first) * farthest + 2) / farthest
    radii = np.arange(nearest, farthest + 2, dtype=np.float32)[:, None]
    across, down = (
        radii * f(bearings).astype(np.float32) + at for f, at in ((np.cos, column), (np.sin, row))
    )
    along = cv2.remap(heights, across, down, cv2.INTER_NEAREST, borderValue=[math.nan])
    horizon = np.fmax.accumulate(radii / np.maximum(camera[2] - along, 0.01), axis=0)
    found = cv2.remap(
        horizon, (bearing - first) * farthest, radius - (nearest + _BEHIND_PX), cv2.INTER_NEAREST
    )
    return found * (camera[2] - heights[rows, columns]) > np.maximum(radius - _MARGIN_PX, 1)
