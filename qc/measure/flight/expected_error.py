"""A raster of the standard error that each place of a lot can be expected to have."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize

from qc.engine.grid import Grid
from qc.formats.orientation import frame_key
from rules.evidence.flight import Exposure
from rules.prediction.geoforum import Design

_SIDE = 1000


def expected_error(
    design: Design,
    frames: Sequence[Exposure],
    parts: Sequence[tuple[str, shapely.Geometry]],
    ground: shapely.Geometry,
) -> tuple[Grid, NDArray[np.float32]]:
    """Each place's frame is that of its seam polygon, or else the nearest. NaN is off the lot."""
    from scipy.spatial import KDTree

    frames = [frame for frame in frames if frame.height_m]
    west, south, east, north = ground.bounds
    grid = Grid.covering(ground.bounds, float(f"{max(east - west, north - south) / _SIDE:.1g}"))
    points = np.dstack(np.broadcast_arrays(*grid.centres()))
    nadirs, heights = np.array([f.centre for f in frames]), np.array([f.height_m for f in frames])
    which = KDTree(nadirs).query(points)[1].astype(np.int32)
    numbers = {frame_key(frame.id): number for number, frame in enumerate(frames)}
    if known := [(shape, numbers[frame_key(n)]) for n, shape in parts if frame_key(n) in numbers]:
        rasterize(known, out=which, transform=grid.transform)

    lean = np.linalg.norm(points - nadirs[which], axis=-1) / heights[which]
    from_orientation = heights[which] / design.camera.focal_mm * design.image_error_mm
    errors = np.hypot(lean * design.dtm_error_m, from_orientation).astype(np.float32)
    errors[rasterize([ground], grid.shape, transform=grid.transform, all_touched=True) == 0] = (
        np.nan
    )
    return grid, errors
