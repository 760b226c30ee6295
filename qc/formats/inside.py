"""Which points lie inside a shape, in a way that threads can share."""

import copy

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray


def lie_inside(shape: shapely.Geometry, x: ArrayLike, y: ArrayLike) -> NDArray[np.bool_]:
    """One answer for each point.

    shapely builds an index inside the shape that it is given. Two threads that do so at once
    corrupt the memory, so it is given a copy.
    """
    return shapely.contains_xy(copy.copy(shape), x, y)  # noqa: TID251
