"""A synthetic photo flight over a landscape. Its geometry is written apart from the engine's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.orientation import Pose, rotation_from

Array = NDArray[np.float64]
PaintedGround = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Pinhole:
    """A camera without distortion."""

    width: int
    height: int
    focal_mm: float
    pixel_mm: float

    def yaml(self) -> str:
        """Its calibration file."""
        return (
            f"name: Synthetic camera\nfocal_mm: {self.focal_mm:g}\n"
            f"image_size_px: [{self.width}, {self.height}]\n"
            f"pixel_size_um: {self.pixel_mm * 1000:g}\n"
        )

    def ground_of(self, pose: Pose, surface: PaintedGround, step: int = 1) -> tuple[Array, Array]:
        """Where each pixel's ray meets a surface, which must not be steep enough to hide ground."""
        across, down = (
            (np.arange(0, n, step) + (step - n) / 2) * self.pixel_mm
            for n in (self.width, self.height)
        )
        u, v = np.meshgrid(across, -down)
        dx, dy, dz = (row[0] * u + row[1] * v - row[2] * self.focal_mm for row in pose.rotation)
        east, north, up = pose.position
        x, y = np.full_like(u, east), np.full_like(u, north)
        for _ in range(12):
            reach = (surface(x, y) - up) / dz
            x, y = east + reach * dx, north + reach * dy
        return x, y


def fly(
    centres: Sequence[tuple[float, float]],
    height_m: float,
    per_strip: int,
    rng: np.random.Generator,
) -> list[Pose]:
    """Poses along strips that run east and west in turn, with a real flight's small tilts."""
    start, poses = datetime(2026, 4, 21, 10, 40, tzinfo=UTC), []
    for index, (east, north) in enumerate(centres):
        strip, number = divmod(index, per_strip)
        angles = np.radians(rng.normal((0, 0, 90 + 180 * strip), (0.5, 0.5, 0.8)))
        x, y, z = rng.normal((east, north, height_m), 1.5).round(3).tolist()
        time = start + timedelta(seconds=240 * strip + 2 * number)
        poses.append(
            Pose(f"{strip + 1}_{number + 1:02}", (x, y, z), rotation_from(*angles), None, time)
        )
    return poses


def expose(
    texture: NDArray[np.uint8],
    corner: tuple[float, float],
    pixel_m: float,
    camera: Pinhole,
    pose: Pose,
    surface: PaintedGround,
    gains: Array,
) -> NDArray[np.uint8]:
    """A frame of a north-up texture, with vignetting, a hot spot and a colour cast."""
    x, y = camera.ground_of(pose, surface, step=4)
    u, v = (
        (ground - at) / pose.position[2] for ground, at in zip((x, y), pose.position, strict=False)
    )
    light = (1 - 0.55 * (u * u + v * v)) * (1 + 0.14 * np.exp(-np.hypot(u + 0.3, v - 0.45) / 0.25))
    fields = (x - corner[0]) / pixel_m - 0.5, (corner[1] - y) / pixel_m - 0.5, light
    column, row, shade = (
        cv2.resize(
            np.pad(field, 1, "reflect", reflect_type="odd").astype(np.float32), None, fx=4, fy=4
        )[4:-4, 4:-4]
        for field in fields
    )
    frame = cv2.remap(texture, column, row, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)
    return np.clip(frame * shade[..., None] * gains + 0.5, 1, 255).astype(np.uint8)
