"""The last step for every block: gain, tone curve, and the nodata convention."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from qc.formats.pixels import Mask, Pixels, intensity_of

_DARK, _BRIGHT, _MIDDLE = 8, 247, 115  # where the black point, white point and median land


@dataclass(frozen=True)
class ToneCurve:
    """From 16-bit values to 8: a power law between two points, with a soft toe and shoulder."""

    black: float
    white: float
    gamma: float

    @classmethod
    def fitted(cls, samples: Iterable[Pixels]) -> "ToneCurve":
        """One curve for a whole block, from rows of pixels of all its frames."""
        pixels = np.concatenate(list(samples))
        black, white = (float(value) for value in np.percentile(pixels, (0.1, 99.9)))
        white = max(white, black + 1)
        middle = (float(np.median(intensity_of(pixels[None]))) - black) / (white - black)
        wanted = (_MIDDLE - _DARK) / (_BRIGHT - _DARK)
        gamma = math.log(min(max(middle, 0.01), 0.99)) / math.log(wanted)
        return cls(black, white, round(min(max(gamma, 1.1), 2.6), 3))

    @cached_property
    def table(self) -> Pixels:
        """The output for each of the 65,536 inputs."""
        t = (np.arange(65536) - self.black) / (self.white - self.black)
        body = _DARK + (_BRIGHT - _DARK) * np.clip(t, 0, 1) ** (1 / self.gamma)
        toe = (_DARK - 1) * np.expm1(20 * np.minimum(t, 0))
        shoulder = -(255 - _BRIGHT) * np.expm1(-3 * np.maximum(t - 1, 0))
        return np.rint(body + toe + shoulder).astype(np.uint8)


def scaled(pixels: Pixels, gain: Pixels) -> Pixels:
    """Pixels times a gain for each of their values, rounded and kept within their type."""
    depth = cv2.CV_8U if pixels.dtype == np.uint8 else cv2.CV_16U
    return np.atleast_3d(cv2.multiply(pixels, gain.reshape(pixels.shape), dtype=depth))


def finished(pixels: Pixels, valid: Mask | None, tone: ToneCurve | None) -> Pixels:
    """Nodata is 0 in all bands, and no band is 0 inside the coverage."""
    pixels = tone.table[pixels] if tone else pixels
    pixels = np.maximum(pixels, np.ones(pixels.shape[1:], pixels.dtype))
    if valid is not None:
        pixels = np.atleast_3d(cv2.bitwise_and(pixels, pixels, mask=valid))
    return pixels
