"""Blur, from how fast grey differences grow with distance.

Aerial scenes have a power spectrum close to 1/f². In a sharp image of one, the mean squared
difference D grows with the logarithm of the distance; in a blurred image, with its square. The
ratio (D(4) - D(2)) / (D(2) - D(1)) therefore runs from 1 to 4. Contrast cancels in the ratio, and
uncorrelated noise in the differences.
"""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Mask, Pixels
from qc.measure.pixels.measurements import ImageChunk, ImageTile

_LAGS = (1, 2, 4)
_LEAST_BLUR_PX = 0.3  # a pixel's own width gives about this
_MOST_BLUR_PX = 5.0
_FEWEST_PIXELS = 2000
# D(4) - D(1), in squared 8-bit grey values, below which an image is water or haze.
_LEAST_DETAIL = 2.0
# A tile with this reduction has rows to spare. Seven keeps out of step with compression blocks.
_LARGE_REDUCTION = 8
_ROW_STEP = 7


def measure_chunk(chunk: ImageChunk) -> NDArray[np.float64]:
    """The chunk's sums of squared differences."""
    every = _ROW_STEP if chunk.reduction >= _LARGE_REDUCTION else 1
    return squared_differences(chunk.intensity, chunk.usable, every)


def merge(parts: Sequence[NDArray[np.float64]], tile: ImageTile) -> float | None:
    """The tile's blur in pixels."""
    return blur_px(sum(parts, no_differences()), tile.bits)


def no_differences() -> NDArray[np.float64]:
    """Sums for the two directions: one for each lag, then the number of pixels."""
    return np.zeros((2, len(_LAGS) + 1))


def squared_differences(
    intensity: Pixels, usable: Mask | None, every: int = 1
) -> NDArray[np.float64]:
    """The sums of one chunk, from `every` so many of its rows. They add up over chunks."""
    sums = no_differences()
    reach = _LAGS[-1]
    height, width = (side - reach for side in intensity.shape)
    if min(height, width) <= 0:
        return sums
    origin = intensity[:height:every, :width]
    mask = None
    if usable is not None:
        kernel = np.ones((reach + 1, reach + 1), np.uint8)
        mask = cv2.erode(usable, kernel, anchor=(0, 0))[:height:every, :width]
    for index, lag in enumerate(_LAGS):
        for axis, (y, x) in enumerate(((0, lag), (lag, 0))):
            shifted = intensity[y : y + height : every, x : x + width]
            sums[axis, index] = cv2.norm(origin, shifted, cv2.NORM_L2SQR, mask)
    sums[:, -1] = origin.size if mask is None else cv2.countNonZero(mask)
    return sums


def blur_px(sums: NDArray[np.float64], bits: int) -> float | None:
    """The Gaussian blur that gives the measured ratio, in the worse direction."""
    if sums[0, -1] < _FEWEST_PIXELS:
        return None
    means = sums[:, :-1] / sums[0, -1] / 4 ** (bits - 8)
    ratios = [(d4 - d2) / (d2 - d1) for d1, d2, d4 in means if d4 - d1 > _LEAST_DETAIL and d2 > d1]
    if not ratios:
        return None
    return round(float(np.interp(max(ratios), _RATIOS, _BLURS)), 3)


def _ratios_for(blurs: NDArray[np.float64]) -> NDArray[np.float64]:
    """The ratio for a 1/f² scene under Gaussian blurs.

    D(h) is the integral of (1 - exp(-t² / 4σ²)) / t over t from 0 to h.
    """

    def growth(start: int) -> NDArray[np.float64]:
        t = np.linspace(start, 2 * start, 65)
        return np.asarray(np.trapezoid(-np.expm1(-((t / (2 * blurs[:, None])) ** 2)) / t, t))

    return growth(2) / growth(1)


_BLURS = np.linspace(_LEAST_BLUR_PX, _MOST_BLUR_PX, 200)
_RATIOS = _ratios_for(_BLURS)
