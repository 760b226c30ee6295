"""The maximal point standard error of Geoforum, appendix 1, and what it takes to meet it."""

import math
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Format:
    """A camera's focal length, its image sides along and across the strip, and its pixel."""

    focal_mm: float
    along_mm: float
    across_mm: float
    pixel_mm: float | None = None


def _digital(focal_mm: float, along_px: int, across_px: int, pixel_mm: float) -> Format:
    return Format(focal_mm, along_px * pixel_mm, across_px * pixel_mm, pixel_mm)


CAMERAS = {  # Geoforum, table 3.1
    "dmc": _digital(120, 7680, 13824, 0.012),
    "ultracam-xp": _digital(100, 11310, 17130, 0.006),
    "ultracam-xp-wide": _digital(70, 11310, 17130, 0.006),
    "rmk-d": _digital(45, 6096, 6500, 0.0072),
}


@dataclass(frozen=True)
class Design:
    """A planned or flown block. Laps are in per cent."""

    camera: Format
    height_m: float
    end_lap: float
    side_lap: float
    dtm_error_m: float
    image_error_mm: float

    @property
    def lean(self) -> float:
        """The tangent of the viewing angle at the corner of the part that a frame supplies."""
        a = (1 - self.side_lap / 100) * self.camera.across_mm
        b = (1 - self.end_lap / 100) * self.camera.along_mm
        return math.hypot(a, b) / (2 * self.camera.focal_mm)

    @property
    def from_terrain_m(self) -> float:
        """The error that the terrain model causes there."""
        return self.lean * self.dtm_error_m

    @property
    def from_orientation_m(self) -> float:
        """The error that the orientation causes anywhere."""
        return self.height_m / self.camera.focal_mm * self.image_error_mm

    @property
    def sigma_omax(self) -> float:
        """Both together."""
        return math.hypot(self.from_terrain_m, self.from_orientation_m)

    def _room(self, limit_m: float, taken_m: float) -> float | None:
        return math.sqrt(limit_m**2 - taken_m**2) if taken_m < limit_m else None

    def greatest_height_m(self, limit_m: float) -> float | None:
        """The flying height at which the limit is just met; None if none will do."""
        room = self._room(limit_m, self.from_terrain_m)
        return room and room * self.camera.focal_mm / self.image_error_mm

    def greatest_dtm_error_m(self, limit_m: float) -> float | None:
        """The terrain error at which the limit is just met; None if none will do."""
        room = self._room(limit_m, self.from_orientation_m)
        return room and room / self.lean

    def least_side_lap(self, limit_m: float) -> int | None:
        """The least side lap, in whole per cent from 20, that meets the limit."""
        laps = range(20, 96)
        return next(
            (lap for lap in laps if replace(self, side_lap=lap).sigma_omax <= limit_m), None
        )
