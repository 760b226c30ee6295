"""Telling ground that is displaced from a roof that leans.

Both depart from the shift round them. But where the ground is displaced, the roads and fields
between the houses go along, and under a leaning roof they stay.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from qc.measure.reference.groups import agreeing, commonest, groups_of
from qc.measure.reference.surfaces import CELL, Flags, cut
from qc.measure.reference.texture import Floats, Texture, wide_ground

SAME_VIEW = 0.6  # what stands up and is seen from two directions never correlates so well

_FEWEST_CELLS = 3  # fewer show too little ground to tell
_LARGEST_BLOCK_M2 = 20_000  # of roofs of one height, as in a city
_MOST_ROOF_SHARE = 0.3  # of a window's matches
_LEAST_HEIGHT = 2.5  # standard deviations, of the correlation on wide ground alone
_LEAST_LEAD = 2.0  # of that height over the one at the usual shift
_PIXELS_PER_SAMPLE = 4  # the smoothing makes neighbouring pixels alike
_SLACK_PX = 1


@dataclass(frozen=True)
class Pair:
    """A window of the lot, and the reference with a margin round it."""

    lot: Texture
    reference: Texture
    margin: int
    pixel_m: float

    def leaning(self, corners: Floats, shifts: Floats, stride: int) -> Flags:
        """Which of some matched cells depart from the usual shift, but not with their ground."""
        leaning = np.zeros(len(shifts), bool)
        if not len(shifts):
            return leaning
        usual = commonest(shifts)
        (departing,) = np.nonzero(~agreeing(shifts, usual))
        most_cells = min(
            _LARGEST_BLOCK_M2 / (stride * self.pixel_m) ** 2, _MOST_ROOF_SHARE * len(shifts)
        )
        for group in groups_of(corners[departing], shifts[departing], stride):
            members = departing[group]
            if len(members) < _FEWEST_CELLS:
                leaning[members] = True
            elif len(members) <= most_cells:
                moved = self._has_moved(corners[members], shifts[members], usual, stride)
                leaning[members] = not moved
        return leaning

    def _has_moved(self, corners: Floats, shifts: Floats, usual: Floats, stride: int) -> bool:
        product, energy = self._correlation(self.lot.detail, corners, shifts)
        if product >= SAME_VIEW * energy:
            return True
        staying = np.resize(usual, shifts.shape)
        repeats = (CELL / stride) ** 2  # cells that overlap count a pixel several times

        def height(detail: Floats, at: Floats) -> float:
            product, energy = self._correlation(detail, corners, at)
            return product / math.sqrt(_PIXELS_PER_SAMPLE * repeats * energy + 1)

        # In one image a roof may leak into its yard, so the ground of each must have moved.
        return all(
            height(detail, shifts) > max(_LEAST_HEIGHT, _LEAST_LEAD * height(detail, staying))
            for detail in self._ground_detail
        )

    @cached_property
    def _ground_detail(self) -> tuple[Floats, Floats]:
        """The lot's detail where it shows wide ground, and where the reference does."""
        shape = self.lot.detail.shape
        ours = cut(wide_ground(self.lot.tone, self.pixel_m), (0, 0), shape)
        theirs = cut(wide_ground(self.reference.tone, self.pixel_m), (self.margin,) * 2, shape)
        return self.lot.detail * ours, self.lot.detail * theirs

    def _correlation(self, detail: Floats, corners: Floats, shifts: Floats) -> tuple[float, float]:
        """The summed product of some cells with the reference at their shifts, and their energy."""
        products = np.zeros((2 * _SLACK_PX + 1,) * 2)
        energy = 0.0
        for (left, top), (right, down) in zip(corners.tolist(), shifts.tolist(), strict=True):
            patch = cut(detail, (round(left), round(top)), (CELL, CELL))
            there = round(left + self.margin - right), round(top + self.margin - down)
            scene = cut(self.reference.detail, there, (CELL, CELL), _SLACK_PX)
            products += cv2.matchTemplate(scene, patch, cv2.TM_CCORR)
            energy += float((patch * patch).sum())
        return float(products.max()), energy
