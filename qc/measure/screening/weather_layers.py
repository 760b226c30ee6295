"""What the weather network is shown of a picture.

A level is the logarithm of a grey value, so its differences are ratios. Most layers are set
against the picture's own median, and so do not move with exposure or a colour cast.
"""

import cv2
import numpy as np

from qc.formats.pixels import Pixels

LAYERS = 9
_BLACK_OFFSET = 8  # keeps the logarithm of dark pixels steady
_MID_GREY = 128
_FINE_PX = 1
_BROAD_PX = 4
_FAINT_LEVEL = 0.01  # detail above this is compressed, so that faint ground shows beside strong
_COLOUR_GAIN = 5
_NEAR = np.ones((7, 7), np.uint8)


def layers_of(picture: Pixels) -> Pixels:
    """From red, green and blue on the 8-bit scale."""
    red, green, blue = cv2.split(cv2.log(picture.astype(np.float32) + _BLACK_OFFSET))
    level = (red + green + blue) / 3
    fine = cv2.GaussianBlur(level, (0, 0), _FINE_PX)
    broad = cv2.GaussianBlur(fine, (0, 0), _BROAD_PX)
    # A veil of cloud lifts the darkest ground, and takes the contrast out of the rest.
    floor = cv2.blur(cv2.erode(cv2.min(red, cv2.min(green, blue)), _NEAR), _NEAR.shape)
    contrast = cv2.log(cv2.blur(cv2.absdiff(level, fine), _NEAR.shape) + _FAINT_LEVEL / 4)
    layers = [
        3 * _against_median(floor),
        _against_median(contrast),
        level - float(np.log(_MID_GREY)),
        2 * _against_median(level),
        _COLOUR_GAIN * _against_median(red - green),
        _COLOUR_GAIN * _against_median(blue - green),
        2 * (cv2.absdiff(red, green) + cv2.absdiff(blue, green)),
        np.arcsinh((level - fine) / _FAINT_LEVEL) / 2,
        np.arcsinh((fine - broad) / _FAINT_LEVEL) / 2,
    ]
    return np.stack(layers)


def _against_median(layer: Pixels) -> Pixels:
    return layer - np.median(layer[::4, ::4])
