"""Texture in small cells, which shows smear and flat patches, and the registration of the bands."""

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Mask, Pixels

_SAMPLED_ROWS = 4  # in each cell
_BAND_WINDOW, _BAND_SEARCH = 192, 6


def cell_side(reduction: int) -> int:
    """The side of a cell, in tile pixels."""
    return max(reduction, 16)


def structure(intensity: Pixels, usable: Mask | None, side: int) -> NDArray[np.float32]:
    """Mean gx², gy² and gx gy of each whole cell, from a few of its rows. NaN: no image there."""
    rows, columns = intensity.shape[0] // side, intensity.shape[1] // side
    if not rows or not columns:
        return np.zeros((rows, columns, 3), np.float32)
    step, cut = side // _SAMPLED_ROWS, intensity[: rows * side, : columns * side]
    above, middle, below = (cut[first::step] for first in (0, 1, 2))
    gx = cv2.Sobel(middle, cv2.CV_32F, 1, 0, ksize=1)
    gy = cv2.subtract(below, above, dtype=cv2.CV_32F)
    sums = [
        cv2.resize(cv2.multiply(a, b), (columns, rows), interpolation=cv2.INTER_AREA)
        for a, b in ((gx, gx), (gy, gy), (gx, gy))
    ]
    cells = (np.dstack(sums) / 4).astype(np.float32)  # both differences span two pixels
    if usable is not None:
        whole = cv2.resize(
            usable[: rows * side, : columns * side], (columns, rows), interpolation=cv2.INTER_AREA
        )
        cells[whole < 255] = np.nan
    return cells


def band_offset(bands: list[Pixels], usable: Mask | None) -> float | None:
    """The largest shift of a band's edges against the second band's, in a chunk's middle."""
    top, left = (max(side - _BAND_WINDOW, 0) // 2 for side in bands[0].shape)
    box, reach = np.s_[top : top + _BAND_WINDOW, left : left + _BAND_WINDOW], _BAND_SEARCH
    if (
        len(bands) < 3
        or min(bands[0][box].shape) < 64
        or (usable is not None and not usable[box].all())
    ):
        return None
    # The strength of edges, since near-infrared is bright where the other bands are dark.
    smooth = (cv2.GaussianBlur(band[box].astype(np.float32), (0, 0), 0.8) for band in bands)
    edges = [np.hypot(*np.gradient(band)) for band in smooth]
    offsets = []
    for other in (edges[0], *edges[2:]):
        scores = cv2.matchTemplate(
            other, edges[1][reach:-reach, reach:-reach], cv2.TM_CCOEFF_NORMED
        )
        y, x = np.unravel_index(scores.argmax(), scores.shape)
        if scores[y, x] > 0.5 and 0 < y < 2 * reach and 0 < x < 2 * reach:
            lines = scores[y, x - 1 : x + 2], scores[y - 1 : y + 2, x]
            dx, dy = ((c - a) / (2 * max(2 * b - a - c, 1e-6)) for a, b, c in lines)
            offsets.append(float(np.hypot(x + dx - reach, y + dy - reach)))
    return max(offsets, default=None)
