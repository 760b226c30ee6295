"""Check points: surveyed features, and where the orthophoto shows them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rules.messages import term

# Our own reasons for leaving a point out.
OUTSIDE = str(term("outside the delivery"))
USED_IN_ORIENTATION = str(term("used in the orientation"))


@dataclass(frozen=True)
class CheckPoint:
    """One point. The residual is ortho minus survey; the position is in the lot's CRS."""

    id: str
    dx_m: float
    dy_m: float
    easting: float | None = None
    northing: float | None = None
    tile: str | None = None
    category: str | None = None
    sigma_m: float | None = None
    left_out: str | None = None  # the reason; empty if the user gave none
    height_m: float | None = None
    description: str | None = None
    frame: str | None = None  # the aerial frame that shows it, where the table says

    @property
    def error_m(self) -> float:
        """The length of the residual."""
        return float(np.hypot(self.dx_m, self.dy_m))

    @property
    def axis_error_m(self) -> float:
        """The larger of the residual's two components."""
        return max(abs(self.dx_m), abs(self.dy_m))

    @property
    def position(self) -> tuple[float, float] | None:
        """Easting and northing, where the table has them."""
        if self.easting is None or self.northing is None:
            return None
        return self.easting, self.northing


def residuals_of(points: tuple[CheckPoint, ...]) -> NDArray[np.float64]:
    """One row of dx and dy per point."""
    return np.array([(p.dx_m, p.dy_m) for p in points], dtype=np.float64).reshape(-1, 2)


@dataclass(frozen=True)
class CheckPoints:
    """A table of check points, and how well the points themselves are known."""

    listed: tuple[CheckPoint, ...]
    survey_sigma_m: float | None = None  # per coordinate, for points without their own
    image_sigma_m: float | None = None  # per coordinate, of pointing at the feature
    matched_percent: float | None = None  # for points that were matched against a reference
    awaiting: tuple[CheckPoint, ...] = ()  # surveyed, but not yet measured in the imagery
    skipped: int = field(default=0, kw_only=True)  # points that were never measured, nor are listed
    metres_per_unit: float = field(default=1.0, kw_only=True)  # of the positions, northwards

    @cached_property
    def used(self) -> tuple[CheckPoint, ...]:
        """The points that count."""
        return tuple(point for point in self.listed if point.left_out is None)

    @cached_property
    def residuals(self) -> NDArray[np.float64]:
        """dx and dy of the points that count."""
        return residuals_of(self.used)

    @cached_property
    def positions(self) -> NDArray[np.float64] | None:
        """Easting and northing of the points that count, if all have them."""
        positions = [point.position for point in self.used]
        return None if None in positions else np.array(positions, dtype=np.float64)

    @property
    def ground_sigma_m(self) -> float | None:
        """The survey's error per coordinate, as the RMS over the points."""
        known = self._known_sigmas
        return float(np.sqrt(np.mean(np.square(known)))) if len(known) == len(self.used) else None

    @cached_property
    def survey_error_m(self) -> float:
        """The survey's planar error, at the points where it is stated; 0 if it is at none."""
        known = self._known_sigmas
        return float(np.sqrt(2 * np.mean(np.square(known)))) if known else 0.0

    @property
    def _known_sigmas(self) -> list[float]:
        sigmas = [self.survey_sigma_m if p.sigma_m is None else p.sigma_m for p in self.used]
        return [sigma for sigma in sigmas if sigma is not None]
