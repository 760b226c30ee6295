"""How much detail there is at each distance from a seam.

A hard cut shows as a peak in the steps across the line. A blend of two sides that do not match
shows as a dip in the detail along it.
"""

import cv2
import numpy as np

from qc.formats.pixels import Pixels

REACH = 52  # rows on either side of the seam
_BAND_SIGMAS_PX = (0.9, 2.0, 5.0)  # along the seam; a band lies between one and the next
# Some of the profiles, by number.
MIDDLE_DETAIL = 1
COARSE_DETAIL = 2
BROAD_DETAIL = (1, 2, 4, 5, 10, 11)  # those that a small offset hardly lowers
COARSE_BEND = 8  # its second difference across the seam
_POOLED_PX = 9  # along the seam, before the logarithm
_LEAST_ENERGY = 1e-6  # a tenth of a per cent of the grey value, squared


def straightened(patch: Pixels, line: Pixels, reach: int = REACH) -> Pixels:
    """One row for each distance from a line of columns and rows, which is the middle row.

    Every row is a copy of the line, moved sideways. So the outer rows bend as the seam does, and
    are a fair yardstick for it.
    """
    along = line[-1] - line[0]
    aside = np.array([along[1], -along[0]]) / max(float(np.hypot(*along)), 1.0)
    distances = np.arange(-reach, reach + 1)[:, None, None]
    grid = (line + distances * aside).astype(np.float32)
    return cv2.remap(patch, grid, None, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)


def bands_of(strip: Pixels) -> list[Pixels]:
    """Fine, middle and coarse detail along the seam. A step in tone across it is in none."""
    bands = []
    finer = strip
    for sigma in _BAND_SIGMAS_PX:
        width = 2 * round(2.5 * sigma) + 1
        coarser = cv2.GaussianBlur(strip, (width, 1), sigma)
        bands.append(finer - coarser)
        finer = coarser
    return bands


def profiles_of(bands: list[Pixels]) -> Pixels:
    """The mean log energy in each row: of each band, and of three of its changes across."""
    stacked = np.vstack(bands)
    kernels = ([1], [-0.5, 0, 0.5], [-0.25, 0.5, -0.25], [-0.2, -0.3, 0, 0, 0, 0.3, 0.2])
    profiles = []
    for kernel in kernels:
        change = cv2.filter2D(stacked, -1, np.array(kernel, np.float32)[:, None])
        energy = cv2.blur(change * change, (_POOLED_PX, 1))[:, ::3]
        profiles.append(np.log(energy + _LEAST_ENERGY).mean(axis=1))
    return np.reshape(profiles, (-1, 2 * REACH + 1))
