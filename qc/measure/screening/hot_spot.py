"""A hot spot, sought as a Gaussian bump on a coarse grid of cells.

A level is the logarithm of a grey value on the 8-bit scale, so its differences are ratios.
"""

import cv2
import numpy as np

from qc.formats.pixels import Pixels
from qc.measure.screening.marks import Truth

_BLACK_OFFSET = 5  # keeps the logarithm of dark pixels steady
_SPOT_CELLS = 10  # along each side
_LEAST_CELL_PX = 4
_FEWEST_WHOLE_CELLS = 60
_SPOT_PERCENTILES = (10, 50, 90)  # the dark, the middle and the bright objects of a cell
_SPOT_SIGMA_CELLS = 2.0
_SPOT_RADIUS_CELLS = 2  # of the square that is marked
_LEAST_RISE = 0.22  # in levels
_LEAST_SPOT_FIT = 0.55  # a correlation, for each percentile
_LEAST_MEAN_FIT = 0.68
_MOST_RISE_RATIO = 2.2  # between the percentiles
_LEAST_GRADUAL_RISE = 0.15  # in levels
_SMOOTHING_PX = 1
_STEEPEST = 0.55  # a Gaussian's mean slope on its flank, in heights per sigma
_LEAST_VARIANCE = 1e-9


def hot_spot(grey: Pixels, valid: Truth) -> Truth:
    """A broad, round rise in which the dark, the middle and the bright objects all share."""
    found = np.zeros(grey.shape, bool)
    cell_height = grey.shape[0] // _SPOT_CELLS
    cell_width = grey.shape[1] // _SPOT_CELLS
    if min(cell_height, cell_width) < _LEAST_CELL_PX:
        return found
    whole = np.asarray(_in_cells(valid, cell_height, cell_width).all(axis=1))
    if whole.sum() < _FEWEST_WHOLE_CELLS:
        return found
    cells = _in_cells(grey, cell_height, cell_width)[whole]
    levels = _level(np.percentile(cells, _SPOT_PERCENTILES, axis=1))
    centre = _bump_centre(levels, whole)
    if centre is None:
        return found
    row, column = centre
    if _gradual_rise(grey, valid, centre, (cell_height, cell_width)) < _LEAST_GRADUAL_RISE:
        return found
    found[_around_cell(row, cell_height), _around_cell(column, cell_width)] = True
    return found & valid


def _gradual_rise(
    grey: Pixels, valid: Truth, centre: tuple[int, int], cell: tuple[int, int]
) -> float:
    """The rise that the usual slope towards the centre gives. A bright field rises in one step."""
    down, right = np.gradient(cv2.GaussianBlur(_level(grey), (0, 0), _SMOOTHING_PX))
    rows, columns = np.indices(grey.shape)
    y = (rows + 0.5) / cell[0] - centre[0] - 0.5
    x = (columns + 0.5) / cell[1] - centre[1] - 0.5
    distance = np.hypot(y, x)
    flank = valid & (np.abs(distance - _SPOT_SIGMA_CELLS) < _SPOT_SIGMA_CELLS / 2)
    if not flank.any():
        return 0.0
    slopes = -(down * cell[0] * y + right * cell[1] * x)[flank] / distance[flank]
    return float(np.median(slopes)) * _SPOT_SIGMA_CELLS / _STEEPEST


def _level(grey: Pixels) -> Pixels:
    return np.log(grey + _BLACK_OFFSET)


def _in_cells(values: Pixels, height: int, width: int) -> Pixels:
    """A row of values for each cell."""
    cut = values[: height * _SPOT_CELLS, : width * _SPOT_CELLS]
    cells = cut.reshape(_SPOT_CELLS, height, _SPOT_CELLS, width).transpose(0, 2, 1, 3)
    return cells.reshape(_SPOT_CELLS**2, -1)


def _around_cell(index: int, cell_px: int) -> slice:
    first = max(index - _SPOT_RADIUS_CELLS, 0)
    last = index + _SPOT_RADIUS_CELLS
    return slice(first * cell_px, (last + 1) * cell_px)


def _bump_centre(levels: Pixels, whole: Truth) -> tuple[int, int] | None:
    """The row and column of the bump that fits all percentiles best, if it fits them well.

    `levels` has a row for each percentile, and a column for each whole cell.
    """
    levels = levels - levels.mean(axis=1, keepdims=True)
    y, x = np.divmod(np.arange(_SPOT_CELLS**2), _SPOT_CELLS)
    squared_distances = (y[:, None] - y[whole]) ** 2 + (x[:, None] - x[whole]) ** 2
    bumps = np.exp(-squared_distances / (2 * _SPOT_SIGMA_CELLS**2))  # a row for each centre
    bumps -= bumps.mean(axis=1, keepdims=True)

    # A regression of the levels on each bump.
    bump_variance = (bumps**2).sum(axis=1, keepdims=True)
    level_variance = np.maximum((levels**2).sum(axis=1), _LEAST_VARIANCE)
    rises = bumps @ levels.T / bump_variance
    fits = rises * np.sqrt(bump_variance / level_variance)
    best = int(fits.min(axis=1).argmax())
    least_rise = rises[best].min()
    shared_by_all = rises[best].max() < _MOST_RISE_RATIO * least_rise
    fits_well = fits[best].min() > _LEAST_SPOT_FIT and fits[best].mean() > _LEAST_MEAN_FIT
    if least_rise > _LEAST_RISE and fits_well and shared_by_all:
        return divmod(best, _SPOT_CELLS)
    return None
