"""What is matched in an image, and which of its ground is open. NaN marks missing image."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]

_DARKEST = 0.07  # of the mean grey value. Added before the logarithm, it calms deep shadow.
_SMOOTHING_PX = 1.0
_EVENING_PX = 9  # over which the strength of the detail is evened out
_FLAT_PX = 9  # a square of one single value is fill, and no ground
_RIM_PX = 4  # the filters carry the edge of missing image so far
_LEAST_ENERGY = 1e-8  # against division by zero

_ROUGHNESS_SMOOTHING_PX = 0.6
_ROUGHNESS_WINDOW_PX = 7
ROUGHNESS_STEP = 4  # pixels of the image to one of the roughness

_SMOOTH_PERCENT = 70  # of an image. With less, the cars and shadows on a street cut it up.
_LONGEST_ROOF_M = 130


@dataclass(frozen=True)
class Texture:
    """An image made ready for matching."""

    tone: Floats  # the logarithm of the grey value, filled where there is no image
    detail: Floats  # 0 where there is no image
    imaged: NDArray[np.bool_]


def texture_of(grey: Floats) -> Texture:
    """Fine detail, at one strength everywhere.

    A faint track in a field then counts as much as the edge of a roof or of a shadow, and the
    ground outvotes them by its area.
    """
    missing = np.isnan(grey)
    mean = 0.0 if missing.all() else float(grey.mean(where=~missing))
    filled = np.where(missing, np.float32(mean), np.maximum(grey, 0))
    square = np.ones((_FLAT_PX, _FLAT_PX), np.uint8)
    flat = cv2.morphologyEx(filled, cv2.MORPH_GRADIENT, square) == 0
    # Two collars of fill can share an outline, which would match at no shift.
    void = cv2.dilate(flat.view(np.uint8), square) | missing.view(np.uint8)
    void = cv2.dilate(void, np.ones((2 * _RIM_PX + 1,) * 2, np.uint8))

    tone = cv2.log(filled + np.float32(_DARKEST * mean + 1))
    detail: Floats = cv2.Laplacian(cv2.GaussianBlur(tone, (0, 0), _SMOOTHING_PX), -1)
    energy = detail * detail
    energy = energy / 2 + cv2.blur(energy, (_EVENING_PX, _EVENING_PX))
    detail /= np.sqrt(np.maximum(energy, _LEAST_ENERGY))
    detail[void > 0] = 0
    return Texture(tone, detail, ~missing)


def roughness_of(tone: Floats) -> tuple[Floats, Floats]:
    """The gradient in the direction in which it is weakest, and the whole gradient.

    Crowns are rough in every direction. A road or a field border is smooth along itself.
    """
    half = cv2.GaussianBlur(reduced(tone, 2), (0, 0), _ROUGHNESS_SMOOTHING_PX)
    across = cv2.Sobel(half, -1, 1, 0, ksize=1)
    down = cv2.Sobel(half, -1, 0, 1, ksize=1)

    def mean_of(values: Floats) -> Floats:
        return cv2.blur(values, (_ROUGHNESS_WINDOW_PX, _ROUGHNESS_WINDOW_PX))[::2, ::2]

    xx = mean_of(across * across)
    yy = mean_of(down * down)
    xy = mean_of(across * down)
    weakest = (xx + yy) / 2 - np.hypot((xx - yy) / 2, xy)
    return np.sqrt(np.maximum(weakest, 0)), np.sqrt(np.maximum(xx + yy, 0))


def wide_ground(tone: Floats, pixel_m: float) -> NDArray[np.bool_]:
    """The smooth regions that run on for longer than a roof does: roads, lawns and fields."""
    half = cv2.GaussianBlur(reduced(tone, 2), (0, 0), _SMOOTHING_PX)
    slope = np.hypot(cv2.Sobel(half, -1, 1, 0, ksize=1), cv2.Sobel(half, -1, 0, 1, ksize=1))
    smooth = slope < np.percentile(slope[::ROUGHNESS_STEP, ::ROUGHNESS_STEP], _SMOOTH_PERCENT)
    # Without its rim, a roof does not leak into the yard through a gap in its outline.
    cores = cv2.erode(smooth.view(np.uint8), np.ones((3, 3), np.uint8))
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(cores, connectivity=4)
    lengths_px = 2 * np.hypot(boxes[:, cv2.CC_STAT_WIDTH], boxes[:, cv2.CC_STAT_HEIGHT])
    is_wide = lengths_px * pixel_m > _LONGEST_ROOF_M
    is_wide[0] = False  # the background
    return is_wide[np.asarray(labels, np.int32)].repeat(2, axis=0).repeat(2, axis=1)


def reduced(image: Floats, factor: int) -> Floats:
    """Block means. Rows and columns that fill no block are dropped."""
    rows = image.shape[0] // factor
    columns = image.shape[1] // factor
    whole = image[: rows * factor, : columns * factor]
    return cv2.resize(whole, (columns, rows), interpolation=cv2.INTER_AREA)
