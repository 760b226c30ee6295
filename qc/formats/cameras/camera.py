"""The interior orientation of a camera."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Camera:
    """Interior orientation, on normalised coordinates with x right and y down.

    `matrix` takes distorted coordinates to column and row, with whole numbers at pixel centres.
    Film has no size or matrix until a scan's fiducial marks give them.
    """

    name: str
    size: tuple[int, int] | None
    matrix: tuple[float, float, float, float, float, float] | None
    distortion: Mapping[str, float] = field(default_factory=dict)
    fisheye: bool = False
    focal_mm: float | None = None
    fiducials: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # normalised
    area: tuple[float, float, float, float] | None = None  # of a scan's image, normalised
    notes: tuple[str, ...] = ()  # on what was assumed in reading it


def centred_matrix(
    size: tuple[int, int], fx: float, fy: float, cx_px: float, cy_px: float
) -> tuple[float, float, float, float, float, float]:
    """A camera's matrix, with the principal point counted from the middle of the image."""
    return fx, 0.0, (size[0] - 1) / 2 + cx_px, 0.0, fy, (size[1] - 1) / 2 + cy_px
