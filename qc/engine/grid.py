"""Pixel grids that are snapped to the CRS's origin, and smooth fields on them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
import shapely
from affine import Affine
from numpy.typing import NDArray

Bounds = tuple[float, float, float, float]
Coordinates = NDArray[np.float64]


@dataclass(frozen=True)
class Grid:
    """A window of the endless north-up grid whose pixel (0, 0) has its corner at the origin.

    Positions are whole numbers of pixels, so a pixel has the very same coordinates in any window.
    """

    res: float
    column: int
    row: int
    width: int
    height: int

    @classmethod
    def covering(cls, bounds: Bounds, res: float) -> "Grid":
        """The smallest grid that holds some bounds."""
        west, south, east, north = (edge / res for edge in bounds)
        column, row = math.floor(west + 1e-6), math.floor(-north + 1e-6)
        width, height = math.ceil(east - 1e-6) - column, math.ceil(-south - 1e-6) - row
        return cls(res, column, row, max(width, 1), max(height, 1))

    @property
    def bounds(self) -> Bounds:
        """West, south, east and north."""
        edges = self.column, -self.row - self.height, self.column + self.width, -self.row
        west, south, east, north = (round(edge * self.res, 8) for edge in edges)
        return west, south, east, north

    @property
    def box(self) -> shapely.Polygon:
        """The bounds as a polygon."""
        return shapely.box(*self.bounds)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self.height, self.width

    @property
    def transform(self) -> Affine:
        """From pixel corners to the CRS."""
        west, _, _, north = self.bounds
        return Affine(self.res, 0, west, 0, -self.res, north)

    def padded(self, pixels: int) -> "Grid":
        """The grid with a margin."""
        size = self.width + 2 * pixels, self.height + 2 * pixels
        return Grid(self.res, self.column - pixels, self.row - pixels, *size)

    def __and__(self, other: "Grid") -> "Grid":
        column, row = max(self.column, other.column), max(self.row, other.row)
        width = min(self.column + self.width, other.column + other.width) - column
        height = min(self.row + self.height, other.row + other.height) - row
        return Grid(self.res, column, row, max(width, 0), max(height, 0))

    def within(self, outer: "Grid") -> tuple[slice, slice]:
        """Where this grid lies in an array on a larger one."""
        top, left = self.row - outer.row, self.column - outer.column
        return slice(top, top + self.height), slice(left, left + self.width)

    def blocks(self, side: int) -> Iterator["Grid"]:
        """The blocks of the endless grid that reach into this one, row by row."""
        for row in range(self.row // side * side, self.row + self.height, side):
            for column in range(self.column // side * side, self.column + self.width, side):
                yield Grid(self.res, column, row, side, side)

    def centres(self) -> tuple[Coordinates, Coordinates]:
        """Eastings as one row and northings as one column, to be broadcast."""
        x, y = self.nodes(1)
        return x[:, 1:-1], y[1:-1]

    def nodes(self, step: int) -> tuple[Coordinates, Coordinates]:
        """The centres of cells of `step` pixels, with one more all round, for `expand`."""
        across, down = (np.arange(-1, -(-side // step) + 1) + 0.5 for side in self.shape[::-1])
        x, y = (self.column + across * step) * self.res, -(self.row + down * step) * self.res
        return x[None, :], y[:, None]

    def expand(self, values: NDArray[Any], step: int) -> NDArray[np.float32]:
        """Values at the `nodes`, interpolated to every pixel."""
        full = values.astype(np.float32)
        if step > 1:
            full = np.asarray(cv2.resize(full, None, fx=step, fy=step), np.float32)
        return full[step : step + self.height, step : step + self.width]
