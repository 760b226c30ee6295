"""A raster of the standard error that each place of a lot can be expected to have."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize

from qc.engine.grid import Coordinates, Grid
from qc.formats.orientation import frame_key
from rules.evidence.flight import Exposure
from rules.prediction.geoforum import Design

_CELLS = 1000  # along the lot's longer side, roughly


def expected_error(
    design: Design,
    frames: Sequence[Exposure],
    parts: Sequence[tuple[str, shapely.Geometry]],
    ground: shapely.Geometry,
) -> tuple[Grid, NDArray[np.float32]]:
    """Each place's frame is that of its seam polygon, or else the nearest. NaN is off the lot."""
    frames = [frame for frame in frames if frame.height_m]
    grid = _grid_over(ground)
    points = np.dstack(np.broadcast_arrays(*grid.centres()))
    which = _frame_at(points, grid, frames, parts)
    nadirs = np.array([frame.centre for frame in frames])[which]
    heights = np.array([frame.height_m for frame in frames])[which]

    lean = np.linalg.norm(points - nadirs, axis=-1) / heights
    from_terrain = lean * design.dtm_error_m
    from_orientation = heights / design.camera.focal_mm * design.image_error_mm
    errors = np.hypot(from_terrain, from_orientation).astype(np.float32)
    on_lot = rasterize([ground], grid.shape, transform=grid.transform, all_touched=True)
    errors[on_lot == 0] = np.nan
    return grid, errors


def _grid_over(ground: shapely.Geometry) -> Grid:
    west, south, east, north = ground.bounds
    cell = max(east - west, north - south) / _CELLS
    round_cell = float(f"{cell:.1g}")
    return Grid.covering(ground.bounds, round_cell)


def _frame_at(
    points: Coordinates,
    grid: Grid,
    frames: Sequence[Exposure],
    parts: Sequence[tuple[str, shapely.Geometry]],
) -> NDArray[np.int32]:
    """The index of the frame that supplies each cell."""
    from scipy.spatial import KDTree

    _, nearest = KDTree([frame.centre for frame in frames]).query(points)
    which = nearest.astype(np.int32)
    index_of = {frame_key(frame.id): index for index, frame in enumerate(frames)}
    known = [
        (shape, index_of[frame_key(name)]) for name, shape in parts if frame_key(name) in index_of
    ]
    if known:
        rasterize(known, out=which, transform=grid.transform)
    return which
