"""One square of a picture, and the marks on it. No words: the report is translated."""

import math
from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from qc.measure.pictures.ground import Colours, Square
from qc.measure.pixels.thumbnail import encode

Colour = tuple[int, int, int]
Points = NDArray[np.float64]  # rows of x and y in a panel, whole at its pixels' centres

NO_IMAGE = (255, 0, 255)
YELLOW = (255, 230, 0)
BLUE = (0, 229, 255)
WHITE = (255, 255, 255)
_BLACK = (0, 0, 0)

_CLIPPED_PERCENT = 0.5  # at each end of the stretch
_LEAST_RANGE = 0.4  # of the brightest value. More stretch would show little but noise.
_STROKE = 2
_FARTHEST = 10_000  # a point further outside the panel would overflow OpenCV's integers
_CROSS_GAP = 7  # leaves the feature itself uncovered
_ARROW_HEAD = 8
_ARROW_ANGLE = 0.5  # radians
_BAR_MARGIN = 10
_CORNER_BLOCK = 9  # the neighbourhood in which a landmark is a corner
_GUTTER = 6
_QUALITY = 85


class Panel:
    """A square of ground, enlarged and with its contrast stretched."""

    def __init__(self, colours: Colours, square: Square, side: int) -> None:
        self.side = side
        self._square = square
        size = side, side
        method = cv2.INTER_CUBIC if side > square.side_px else cv2.INTER_AREA
        imaged = ~np.isnan(colours[..., 0])
        self.pixels = np.asarray(cv2.resize(_stretched(colours), size, None, 0, 0, method), "u1")
        self.imaged = cv2.resize(imaged.view("u1"), size, None, 0, 0, cv2.INTER_NEAREST_EXACT) > 0
        self.pixels[~self.imaged] = NO_IMAGE

    def at(self, positions: ArrayLike) -> Points:
        """Where eastings and northings lie in the panel."""
        offsets = np.subtract(positions, self._square.centre)
        return self.vector(offsets) + (self.side - 1) / 2

    def vector(self, shift: ArrayLike) -> Points:
        """A shift east and north, in the panel's pixels."""
        scale = self.side / self._square.side
        return np.multiply(shift, (scale, -scale))

    def landmark(self, within: NDArray[np.bool_]) -> Points | None:
        """The clearest corner in a part of the panel, which the eye finds again in another."""
        reach = np.ones((2 * _CORNER_BLOCK + 1,) * 2, np.uint8)
        usable = within & (cv2.erode(self.imaged.view("u1"), reach) > 0)
        if not usable.any():
            return None
        grey = cv2.cvtColor(self.pixels, cv2.COLOR_RGB2GRAY)
        strength = cv2.cornerMinEigenVal(grey, _CORNER_BLOCK)
        *_, strongest = cv2.minMaxLoc(strength, usable.view("u1"))
        return np.array(strongest, np.float64)

    def stroke(self, lines: Sequence[ArrayLike], colour: Colour) -> None:
        """Lines with a dark shadow, which show on any ground."""
        for ink, offset in ((_BLACK, 1), (colour, 0)):
            near = (np.clip(line, -_FARTHEST, _FARTHEST) + offset for line in lines)
            whole = [np.rint(line).astype(np.int32) for line in near]
            cv2.polylines(self.pixels, whole, False, ink, _STROKE)

    def cross(self, point: Points, colour: Colour, arm: int) -> None:
        """A crosshair with an open middle."""
        directions = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
        self.stroke([(point + _CROSS_GAP * way, point + arm * way) for way in directions], colour)

    def ring(self, point: Points, colour: Colour, radius: int) -> None:
        """A circle."""
        angles = np.linspace(0, 2 * np.pi, 4 * radius)
        self.stroke([point + radius * np.column_stack([np.cos(angles), np.sin(angles)])], colour)

    def arrow(self, start: Points, end: Points, colour: Colour) -> None:
        """An arrow whose head is never longer than half of it."""
        x, y = start - end
        head = min(_ARROW_HEAD, math.hypot(x, y) / 2)
        angles = math.atan2(y, x) + np.array([-_ARROW_ANGLE, _ARROW_ANGLE])
        left, right = end + head * np.column_stack([np.cos(angles), np.sin(angles)])
        self.stroke([(start, end), (left, end, right)], colour)

    def scale_bar(self, share: float) -> None:
        """A bar in the lower left corner, as long as a share of the panel's side."""
        row = self.side - _BAR_MARGIN
        right = _BAR_MARGIN + round(share * self.side)
        self.pixels[row - 4 : row + 1, _BAR_MARGIN - 1 : right + 1] = _BLACK
        self.pixels[row - 3 : row, _BAR_MARGIN:right] = WHITE


def side_by_side(panels: Sequence[Panel]) -> bytes:
    """The panels in a row, as a JPEG."""
    gutter = np.full((panels[0].side, _GUTTER, 3), WHITE, np.uint8)
    parts = [part for panel in panels for part in (gutter, panel.pixels)]
    return encode(np.hstack(parts[1:]), ".jpg", quality=_QUALITY)


def _stretched(colours: Colours) -> NDArray[np.uint8]:
    """One stretch for all bands, so that the colours stay. Any depth comes out the same."""
    known = colours[~np.isnan(colours)]
    if not known.size:
        return np.zeros(colours.shape, np.uint8)
    low, high = np.percentile(known, [_CLIPPED_PERCENT, 100 - _CLIPPED_PERCENT]).tolist()
    middle = (low + high) / 2
    extent = max(high - low, _LEAST_RANGE * high, 1)
    shares = 0.5 + (np.nan_to_num(colours, nan=middle) - middle) / extent
    return np.asarray(np.rint(255 * shares.clip(0, 1)), np.uint8)
