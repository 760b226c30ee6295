"""Telling glare or shadow that has reached the nodata value from a hole.

A hole cuts into ordinary image. A clipped speck is small, and the image fades into it.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Mask
from qc.measure.pixels.chunks import Chunk

Truth = NDArray[np.bool_]

_LARGEST_PX = 400
# Shares of the grey range, from the nodata value to the pixels that touch a speck.
_MEAN_SHARE = 0.2
_NEAREST_SHARE = 0.15  # a glint of a pixel or two has one such neighbour at least
_GLINT_PX = 4


def clipped_specks(chunk: Chunk, void: Mask, nodata: int | None, white: int) -> Truth:
    """The pixels of `void` that belong to such specks."""
    none = np.zeros(void.shape, bool)
    if nodata not in (0, white):
        return none
    count, found, stats, _ = cv2.connectedComponentsWithStats(void)
    labels = np.asarray(found, np.int32)
    areas = stats[:, cv2.CC_STAT_AREA]
    small = areas <= _LARGEST_PX
    small[0] = False  # the image
    if not small.any():
        return none
    rows, columns = np.nonzero(small[labels])
    own = labels[rows, columns]
    if chunk.masked is not None:
        small[own[chunk.masked[rows, columns] > 0]] = False

    total = np.zeros(count)
    touching = np.zeros(count)
    nearest = np.ones(count)
    for down, right in np.ndindex(3, 3):
        y = (rows + down - 1).clip(0, void.shape[0] - 1)
        x = (columns + right - 1).clip(0, void.shape[1] - 1)
        on_image = void[y, x] == 0
        shares = np.abs(chunk.intensity[y, x][on_image].astype(float) - nodata) / white
        total += np.bincount(own[on_image], shares, count)
        touching += np.bincount(own[on_image], minlength=count)
        np.minimum.at(nearest, own[on_image], shares)
    fades = total < _MEAN_SHARE * touching
    glints = (areas <= _GLINT_PX) & (nearest < _NEAREST_SHARE)
    return np.asarray((small & (fades | glints))[labels])
