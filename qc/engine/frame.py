"""A frame: a camera in a pose, which takes ground points to pixels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from qc.engine import lens
from qc.engine.grid import Coordinates
from qc.formats.cameras import Camera
from qc.formats.orientation import Matrix

_EARTH_RADIUS_M = 6_371_000.0


@dataclass(frozen=True, eq=False)
class Frame:
    """Camera axes are x right, y up and z backwards."""

    camera: Camera
    position: tuple[float, float, float]
    to_camera: Matrix  # from world offsets; a rotation, unless the CRS needs a scale too
    curvature: bool = False
    refraction: bool = False
    stretch: float = 1.0  # ground metres per unit of the map
    bend: Matrix | None = None  # that of its `LocalGround`, in a stretched CRS

    @cached_property
    def _reach(self) -> float:
        return lens.reach(self.camera)

    @property
    def size(self) -> tuple[int, int]:
        """Width and height in pixels."""
        assert self.camera.size is not None
        return self.camera.size

    @property
    def focal_px(self) -> float:
        """The focal length in pixels."""
        assert self.camera.matrix is not None
        a, b, _, d, e, _ = self.camera.matrix
        return abs(a * e - b * d) ** 0.5

    def normalised(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> lens.Pair:
        """Ideal image coordinates of ground points; NaN behind the camera or past the lens."""
        dx, dy, dz = (np.subtract(v, at) for v, at in zip((x, y, z), self.position, strict=True))
        if self.bend is not None:
            east, north = (a * dx * dx + b * dx * dy + c * dy * dy for a, b, c in self.bend)
            dx, dy = dx + east, dy + north
        squared = self.stretch**2
        if self.refraction:
            # Air bends a ray outwards by K tan(angle), with K from the ARDC model atmosphere.
            up, ground = self.position[2] / 1000, np.divide(z, 1000)
            k = 2410e-6 * (
                up / (up**2 - 6 * up + 250) - ground**2 / (ground**2 - 6 * ground + 250) / up
            )
            spread = 1 + k * (1 + squared * (dx * dx + dy * dy) / np.maximum(dz * dz, 1e-6))
            dx, dy = dx * spread, dy * spread
        if self.curvature:
            dz = dz - squared * (dx * dx + dy * dy) / (2 * _EARTH_RADIUS_M)
        u, v, w = (row[0] * dx + row[1] * dy + row[2] * dz for row in self.to_camera)
        scale = 1 / np.where(w < -1e-6, w, np.nan)
        across, down = -u * scale, v * scale
        if self.camera.distortion:
            across = np.where(across * across + down * down < self._reach**2, across, np.nan)
        if self.camera.area:
            left, top, right, bottom = self.camera.area
            inside = (across > left) & (across < right) & (down > top) & (down < bottom)
            across = np.where(inside, across, np.nan)
        return across, down

    def project(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> lens.Pair:
        """Column and row of ground points, with whole numbers at pixel centres."""
        return lens.to_pixels(self.camera, *self.normalised(x, y, z))

    def rays(self, column: ArrayLike, row: ArrayLike) -> Coordinates:
        """World directions through pixels, as rows. Curvature and refraction are left out."""
        x, y = lens.from_pixels(self.camera, np.asarray(column, float), np.asarray(row, float))
        return np.stack([x, -y, -np.ones_like(x)], axis=-1) @ np.linalg.inv(self.to_camera).T

    def border_rays(self) -> Coordinates:
        """Rays round the frame's edge, in order."""
        (width, height), t = self.size, np.linspace(0, 1, 8, endpoint=False)
        across, down = np.r_[t, np.ones(8), 1 - t, 0 * t], np.r_[0 * t, t, np.ones(8), 1 - t]
        return self.rays(across * width - 0.5, down * height - 0.5)
