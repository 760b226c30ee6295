"""The image about one piece of a seam."""

from dataclasses import dataclass

import cv2
import numpy as np
from affine import Affine

from qc.engine.grid import Coordinates
from qc.formats.pixels import Pixels
from qc.measure.imagery import Imagery
from qc.measure.seams.course import Piece
from qc.measure.seams.profiles import straightened
from qc.measure.seams.signs import PATCH_PX

_NEEDED_PX = 24  # on either side. Image that is missing farther out is made up by mirroring.
_LEAST_NEEDED_SHARE = 0.85
_LEAST_IMAGE_SHARE = 0.5  # of the seam's own row

# The rows on either side of the seam whose tones are compared.
_NEAREST_TONE_ROW = 5
_FARTHEST_TONE_ROW = 8


@dataclass(frozen=True)
class Patch:
    """Grey values, NaN where there is no image, and the seam in their columns and rows."""

    grey: Pixels
    line: Pixels

    def _image_share(self, reach_px: int) -> float:
        gaps = np.isnan(self.grey)
        if not gaps.any():
            return 1.0
        rows = straightened(gaps.astype(np.float32), self.line, reach_px)
        return float((rows < 0.5).mean())

    @property
    def on_image(self) -> bool:
        """Where the mosaic has no image, there is no seam."""
        return self._image_share(1) > _LEAST_IMAGE_SHARE

    def without_gaps(self) -> Pixels | None:
        """The grey values, with each gap mirrored from its rim. None with too little image."""
        gaps = np.isnan(self.grey)
        if not gaps.any():
            return self.grey
        if self._image_share(_NEEDED_PX) < _LEAST_NEEDED_SHARE:
            return None
        _, nearest = cv2.distanceTransformWithLabels(
            gaps.view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
        )
        rims = np.argwhere(~gaps)[nearest[gaps].astype(int) - 1]
        rows, columns = (2 * rims - np.argwhere(gaps)).clip(0, len(gaps) - 1).T
        mirrored = self.grey[rows, columns]
        filled = self.grey.copy()
        filled[gaps] = np.where(np.isnan(mirrored), self.grey[tuple(rims.T)], mirrored)
        return filled

    def tone_steps(self) -> Pixels:
        """The grey on the right less that on the left, at each point where both are known."""
        rows = straightened(self.grey, self.line, _FARTHEST_TONE_ROW)
        count = _FARTHEST_TONE_ROW - _NEAREST_TONE_ROW + 1
        steps = rows[-count:].mean(axis=0) - rows[:count].mean(axis=0)
        return steps[np.isfinite(steps)]


@dataclass(frozen=True)
class Mosaic:
    """The delivered tiles, and the pixel grid that most of them share."""

    imagery: Imagery
    span: float
    grid: Affine | None

    def nearest_corner(self, place: Coordinates) -> Coordinates:
        """A square about a pixel's corner needs no resampling, which blurs the finest signs."""
        if self.grid is None:
            return place
        origin = np.array([self.grid.c, self.grid.f])
        return origin + np.rint((place - origin) / self.span) * self.span

    def patch(self, piece: Piece) -> Patch:
        """The image about a piece."""
        middle = self.nearest_corner(piece.points.mean(axis=0))
        grey = self.imagery.square(middle[0], middle[1], PATCH_PX, self.span)
        line = (piece.points - middle) / (self.span, -self.span) + (PATCH_PX - 1) / 2
        return Patch(grey, line)
