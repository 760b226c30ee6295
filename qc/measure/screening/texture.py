"""Long streaks and flat patches, from the gradients in each cell of a tile, on the 8-bit scale."""

from collections.abc import Iterator

import cv2
import numpy as np

from qc.formats.pixels import Pixels
from qc.measure.screening.marks import Truth, marks_of, opened
from rules.evidence.pixels import Candidate

_LEAST_STREAK_DETAIL = 2  # across the streaks
_ALONG_TO_ACROSS = 0.05
_ALONG_TO_USUAL = 0.06
_STREAK_WIDTH_CELLS = 2
_STREAK_CELLS = 8
_STREAK_CHANCE = 0.9

_FLAT_WIDTH_CELLS = 3
_FLAT_CELLS = 9
# Calm water that compression has flattened fades into water that is nearly flat.
_CALM_DETAIL = 3
_CALM_TONE = 5
_CALM_SHARE = 0.3  # of the cells round a patch
_RING_CELLS = 2
_CLIPPED_TONE = 250


def screen_texture(products: Pixels, tones: Pixels, side: int) -> Iterator[Candidate]:
    """`products` has each cell's mean gx², gy² and gx gy, and NaN where there is no image."""
    known = np.isfinite(products[..., 0])
    if not known.any():
        return
    # The eigenvalues of the structure tensor: the detail in the directions of most and of least.
    xx, yy, xy = np.moveaxis(np.nan_to_num(products), -1, 0)
    mean = (xx + yy) / 2
    spread = np.sqrt((xx - yy) ** 2 / 4 + xy**2)
    across = mean + spread
    along = mean - spread
    # Streaks: detail across them, and far less along them than the tile has in any direction.
    streaked = (
        known
        & (across > _LEAST_STREAK_DETAIL)
        & (along < _ALONG_TO_ACROSS * across)
        & (along < _ALONG_TO_USUAL * np.median(along[known]))
    )
    streaks = opened(streaked, _STREAK_WIDTH_CELLS)
    yield from marks_of("smear", streaks * _STREAK_CHANCE, _STREAK_CELLS, (side, side))
    flat = opened(known & (across == 0), _FLAT_WIDTH_CELLS)
    painted = _without_calm_water(flat, known, across, tones)
    yield from marks_of("flat", painted.astype(np.float32), _FLAT_CELLS, (side, side))


def _without_calm_water(flat: Truth, known: Truth, detail: Pixels, tones: Pixels) -> Truth:
    if not flat.any():
        return flat
    _, labels, stats, _ = cv2.connectedComponentsWithStats(flat.view(np.uint8))
    painted = flat.copy()
    reach = np.ones((2 * _RING_CELLS + 1,) * 2, np.uint8)
    for label, (x, y, width, height, _) in enumerate(stats.tolist()[1:], start=1):
        near = np.s_[
            max(y - _RING_CELLS, 0) : y + height + _RING_CELLS,
            max(x - _RING_CELLS, 0) : x + width + _RING_CELLS,
        ]
        patch = labels[near] == label
        ring = (cv2.dilate(patch.view(np.uint8), reach) > 0) & ~patch & known[near]
        tone = float(np.median(tones[near][patch]))
        calm = (detail[near] < _CALM_DETAIL) & (np.abs(tones[near] - tone) < _CALM_TONE)
        calm &= (detail[near] > 0) | (tones[near] != tone)
        if tone < _CLIPPED_TONE and calm[ring].sum() > _CALM_SHARE * ring.sum():
            painted[near][patch] = False
    return painted
