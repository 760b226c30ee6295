"""What poor pan-sharpening leaves: colour beside its object, and a band without detail."""

import math

import cv2
import numpy as np

from qc.formats.pixels import Pixels
from qc.measure.quality.spectrum import fine_share_of, power_of

_MOST_SQUARES = 12  # those with the most contrast
_SPECTRUM_SQUARES = 5
_SEARCH_PX = 6
_SMOOTHING_PX = 1.2
_LEAST_SCORE = 0.4
_LEAST_COLOUR = 2.0  # the standard deviation of the difference between two bands
_LEAST_CONTRAST = 8.0  # that of a band


def liveliest(bands: Pixels, grey: Pixels) -> tuple[Pixels, Pixels]:
    """The few squares that show the most."""
    chosen = np.argsort(-grey[:, ::4, ::4].std(axis=(1, 2)))[:_MOST_SQUARES]
    return bands[:, chosen], grey[chosen]


def fringe_px(bands: Pixels, grey: Pixels) -> float | None:
    """How far the edges of colour lie from those of brightness. None if they do not match."""
    side = grey.shape[-1]
    first, second, third = bands[:3].reshape(3, -1, side)
    if (first - third).std() < _LEAST_COLOUR:
        return None
    colour = _edges(first - second) + _edges(third - second)
    inner = _edges(grey.reshape(-1, side))[_SEARCH_PX:-_SEARCH_PX, _SEARCH_PX:-_SEARCH_PX]
    # The squares stand in a column. The edges where two of them meet are no part of the ground.
    within = (np.arange(len(inner)) + _SEARCH_PX) % side
    clear = (within >= 2 * _SEARCH_PX) & (within < side - 2 * _SEARCH_PX)
    pattern = (inner - inner[clear].mean()) * clear[:, None]
    scores = cv2.matchTemplate(colour - colour.mean(), pattern, cv2.TM_CCORR)
    y, x = np.unravel_index(scores.argmax(), scores.shape)
    there = colour[y : y + len(inner), x : x + inner.shape[1]][clear]
    scale = there.std() * pattern[clear].std() * there.size
    if scores[y, x] <= _LEAST_SCORE * scale:
        return None
    return round(math.hypot(x - _SEARCH_PX, y - _SEARCH_PX), 1)


def softest_band(bands: Pixels) -> tuple[int, float] | None:
    """The band with the least fine detail, and its share of the best band's."""
    if bands[:, :, ::4, ::4].std(axis=(2, 3)).mean(axis=1).min() < _LEAST_CONTRAST:
        return None
    shares = [fine_share_of(power_of(band[:_SPECTRUM_SQUARES])) for band in bands]
    return int(np.argmin(shares)), round(min(shares) / max(shares), 2)


def _edges(image: Pixels) -> Pixels:
    smooth = cv2.GaussianBlur(image, (0, 0), _SMOOTHING_PX)
    return cv2.magnitude(cv2.Sobel(smooth, -1, 1, 0), cv2.Sobel(smooth, -1, 0, 1))
