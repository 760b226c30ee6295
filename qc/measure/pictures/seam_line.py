"""A seam or a border in a panel: drawn in, and with its two sides pulled apart."""

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.ops import substring

from qc.measure.pictures.panel import YELLOW, Panel, Points

_DOT = 3
_DOT_EVERY = 28
_POINTER = 22  # the length of the stroke at each end
_GAP = 8
_CLEAR = 48


class SeamLine:
    """The stretch of a line that runs through a panel. Its points are in the panel's pixels."""

    def __init__(self, points: Points, side: int) -> None:
        whole = shapely.LineString(points)
        middle = whole.project(shapely.Point(side / 2, side / 2))
        near = substring(whole, max(middle - side, 0), middle + side)
        self._line = shapely.clip_by_rect(near, 0, 0, side, side)
        self._points = shapely.get_coordinates(near)
        self._side = side
        x, y = self._points[-1] - self._points[0]
        heading = np.arctan2(y, x)
        self._along = np.array([np.cos(heading), np.sin(heading)])
        self._across = np.array([-np.sin(heading), np.cos(heading)])

    def one_side(self) -> NDArray[np.bool_]:
        """The pixels on one side. A line that ends in the panel goes straight on."""
        far = 4 * self._side
        start = self._points[0] - far * self._along
        end = self._points[-1] + far * self._along
        ring = [start, *self._points, end, end + far * self._across, start + far * self._across]
        mask = np.zeros((self._side, self._side), np.uint8)
        cv2.fillPoly(mask, [np.rint(ring).astype(np.int32)], 1)
        return mask > 0

    def flanks(self) -> list[NDArray[np.bool_]]:
        """The pixels of each side that lie clear of the line, where no blend doubles them."""
        first = self.one_side()
        reach = np.ones((2 * _CLEAR + 1,) * 2, np.uint8)
        return [cv2.erode(side.view("u1"), reach) > 0 for side in (first, ~first)]

    def draw(self, panel: Panel) -> None:
        """Solid at its ends and dotted between them, so that the break stays in sight."""
        for part in shapely.get_parts(self._line):
            ends = substring(part, 0, _POINTER), substring(part, -_POINTER, part.length)
            panel.stroke([shapely.get_coordinates(end) for end in ends], YELLOW)
            steps = np.arange(_POINTER + _DOT_EVERY, part.length - _POINTER, _DOT_EVERY)
            dots = [substring(part, step, step + _DOT) for step in steps.tolist()]
            panel.stroke([shapely.get_coordinates(dot) for dot in dots], YELLOW)

    def pull_apart(self, panel: Panel) -> None:
        """Move each side straight away from the line. The gap is white."""
        whole = panel.pixels.copy()
        panel.pixels[:] = 255
        first = self.one_side()
        step = np.rint(_GAP / 2 * self._across).astype(int)
        for mask, (right, down) in ((first, step), (~first, -step)):
            move = np.array([[1, 0, right], [0, 1, down]], np.float32)
            moved = cv2.warpAffine(whole, move, mask.shape, flags=cv2.INTER_NEAREST)
            kept = cv2.warpAffine(mask.view("u1"), move, mask.shape, flags=cv2.INTER_NEAREST) > 0
            panel.pixels[kept] = moved[kept]
