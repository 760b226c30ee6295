"""Drawing on the ground, in metres east and south of its north-west corner."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

Colour = Sequence[float] | NDArray[np.float64]

_FRACTION_BITS = 4


class Canvas:
    """An RGB image with anti-aliased, sub-pixel drawing."""

    def __init__(self, width_m: float, height_m: float, pixel_m: float, seed: int) -> None:
        self.width_m, self.height_m, self.pixel_m = width_m, height_m, pixel_m
        self.rng = np.random.default_rng(seed)
        self.image = np.zeros((round(height_m / pixel_m), round(width_m / pixel_m), 3), np.uint8)

    def blank(self) -> NDArray[np.uint8]:
        """An empty layer of the same size."""
        return np.zeros(self.image.shape[:2], np.uint8)

    def _fixed(self, points: ArrayLike) -> NDArray[np.int32]:
        centres = np.asarray(points) / self.pixel_m - 0.5
        return np.round(centres * (1 << _FRACTION_BITS)).astype(np.int32)

    def polygon(
        self, points: ArrayLike, colour: Colour, on: NDArray[np.uint8] | None = None
    ) -> None:
        """Fill a polygon."""
        layer = self.image if on is None else on
        cv2.fillPoly(layer, [self._fixed(points)], _ink(colour), cv2.LINE_AA, _FRACTION_BITS)

    def line(
        self, points: ArrayLike, width_m: float, colour: Colour, on: NDArray[np.uint8] | None = None
    ) -> None:
        """Draw a line through some points."""
        layer, width = self.image if on is None else on, max(1, round(width_m / self.pixel_m))
        path = [self._fixed(points)]
        cv2.polylines(layer, path, False, _ink(colour), width, cv2.LINE_AA, _FRACTION_BITS)

    def disc(
        self,
        centre: ArrayLike,
        radius_m: float,
        colour: Colour,
        on: NDArray[np.uint8] | None = None,
    ) -> None:
        """Fill a circle."""
        layer, radius = self.image if on is None else on, radius_m / self.pixel_m
        at, fixed_radius = self._fixed(centre).tolist(), round(radius * (1 << _FRACTION_BITS))
        cv2.circle(layer, at, fixed_radius, _ink(colour), -1, cv2.LINE_AA, _FRACTION_BITS)

    def noise(self, grain_m: float) -> NDArray[np.float32]:
        """Smooth noise of about unit spread, with blotches of this size."""
        height, width = self.image.shape[:2]
        shape = int(self.height_m / grain_m) + 2, int(self.width_m / grain_m) + 2
        coarse = self.rng.standard_normal(shape, np.float32)
        return np.asarray(cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC), "f4")

    def scale(self, factor: NDArray[np.floating]) -> None:
        """Multiply the brightness, pixel by pixel."""
        self.image = np.clip(self.image * np.atleast_3d(factor), 0, 255).astype(np.uint8)


def _ink(colour: Colour) -> list[float]:
    return [float(value) for value in colour]


def rectangle(centre: ArrayLike, length: float, width: float, angle: float) -> NDArray[np.float64]:
    """The corners of a turned rectangle. The first two lie along its length."""
    along, across = (
        np.array([np.cos(angle), np.sin(angle)]),
        np.array([-np.sin(angle), np.cos(angle)]),
    )
    signs = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
    return np.asarray(centre) + signs[:, :1] * length * along + signs[:, 1:] * width * across
