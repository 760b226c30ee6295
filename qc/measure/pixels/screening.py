"""Marking what may be cloud, shadow, snow, a hot spot, smear or a flat patch, for a person.

Land cover has sharp borders, and weather has soft ones. Most of the telling rests on that.
Grey levels are on the 8-bit scale. A level is the logarithm of one, so its differences are ratios.
"""

from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Pixels
from rules.evidence.pixels import Candidate, CandidateKind

Truth = NDArray[np.bool_]

_MOST_PER_KIND = 8

# Weather is judged on a small picture. Distances in pixels are those of that picture.
_SIDE = 256
_WHOLLY_VALID = 0.999  # of a pixel, after shrinking
_FEWEST_PIXELS = 2500
_SMOOTHING_PX = 2.5
_FINE_SMOOTHING_PX = 1  # what this removes is roughness
_LEAST_SHARE = 0.004  # of the picture, for a candidate
_BLACK_OFFSET = 5  # keeps the logarithm of dark pixels steady
_MOST_NEUTRAL_SPREAD = 25  # between the brightest and the darkest band

_CLOUD_GREY = 185  # in the darkest band
_MOST_CLOUD_ROUGHNESS = 1.6
_CLOUD_CONTRAST = 35  # to its surroundings
_CLOUD_WIDENING = 2.2  # the width of its border, over that of the smoothing

_SNOW_GREY = 215  # in the darkest band
_LEAST_SNOW_SHARE = 0.2

_SUNLIT_PERCENTILE = 60
_SHADOW_DEPTH = 0.55  # in levels below sunlit ground
_SHADOW_RADIUS_M = 15  # anything narrower is a tree or a pond
_SHADOW_CONTRAST = 0.5  # in levels
_SHADOW_WIDENING = 1.7
_PATTERN_SMOOTHING_PX = 6
_LEAST_PATTERN = 0.025  # in levels

# How the width of a region's border is found.
_LEAST_REGION_PX = 5
_SURROUNDINGS_FROM_PX = 8
_SURROUNDINGS_TO_PX = 24
_BORDER_REACH_PX = 16
_INSIDE_PERCENTILE = 75
_HALFWAY_TOLERANCE = 0.15  # of the step from outside to inside
_STEP_PER_SLOPE = 2.5  # of a step that is blurred by a Gaussian, in sigmas: the root of 2 pi

# A hot spot is sought as a Gaussian bump on a coarse grid of cells.
_SPOT_CELLS = 10  # along each side
_LEAST_CELL_PX = 4
_FEWEST_WHOLE_CELLS = 60
_SPOT_PERCENTILES = (10, 50, 90)  # the dark, the middle and the bright objects of a cell
_SPOT_SIGMA_CELLS = 2.0
_SPOT_RADIUS_CELLS = 2  # of the square that is marked
_LEAST_RISE = 0.22  # in levels
_LEAST_SPOT_FIT = 0.55  # a correlation
_MOST_RISE_RATIO = 2.2  # between the percentiles

# Texture is judged on the cells' squared gradients.
_LEAST_STREAK_DETAIL = 2  # across the streaks
_ALONG_TO_ACROSS = 0.05
_ALONG_TO_USUAL = 0.06
_SMEAR_WIDTH_CELLS = 2
_SMEAR_CELLS = 8
_FLAT_WIDTH_CELLS = 3
_FLAT_CELLS = 9

# Against division by zero.
_LEAST_WEIGHT = 1e-3
_LEAST_SLOPE = 1e-6
_LEAST_VARIANCE = 1e-9


def screen_weather(
    image: Pixels, valid: Truth, reduction: float, pixel_m: float
) -> list[Candidate]:
    """Cloud, cloud shadow, snow and hot spot, from a tile's thumbnail on the 8-bit scale."""
    if max(valid.shape) > _SIDE:
        shrink = _SIDE / max(valid.shape)
        image, valid = _shrunk(image, valid, shrink)
        reduction /= shrink
    if valid.sum() < _FEWEST_PIXELS:
        return []
    grey = image.mean(axis=2)
    darkest_band = image.min(axis=2)
    whiteness = _smooth(darkest_band, valid)
    neutral = valid & (_smooth(image.max(axis=2) - darkest_band, valid) < _MOST_NEUTRAL_SPREAD)

    cloud = _cloud(grey, whiteness, neutral, valid)
    masks: dict[CandidateKind, Truth] = {
        "cloud": cloud,
        "cloud shadow": _cloud_shadow(grey, valid, pixel_m * reduction),
    }
    white = neutral & (whiteness > _SNOW_GREY)
    if white.sum() > _LEAST_SNOW_SHARE * valid.sum():
        masks["snow"] = white
    if not cloud.any():
        masks["hot spot"] = _hot_spot(grey, valid)

    least = int(_LEAST_SHARE * valid.size)
    found: list[Candidate] = []
    for kind, mask in masks.items():
        found += _candidates(kind, mask, least, reduction)
    return found


def _shrunk(image: Pixels, valid: Truth, shrink: float) -> tuple[Pixels, Truth]:
    height, width = valid.shape
    size = (max(1, round(width * shrink)), max(1, round(height * shrink)))
    small = cv2.resize(image, size, interpolation=cv2.INTER_AREA)
    valid_share = cv2.resize(valid.astype(np.float32), size, interpolation=cv2.INTER_AREA)
    return np.atleast_3d(small), valid_share > _WHOLLY_VALID


def _smooth(values: Pixels, valid: Truth, sigma: float = _SMOOTHING_PX) -> Pixels:
    """A Gaussian mean of the valid pixels alone."""
    total = cv2.GaussianBlur((values * valid).astype(np.float32), (0, 0), sigma)
    weight = cv2.GaussianBlur(valid.astype(np.float32), (0, 0), sigma)
    return total / np.maximum(weight, _LEAST_WEIGHT)


def _level(grey: Pixels) -> Pixels:
    return np.log(grey + _BLACK_OFFSET)


def _cloud(grey: Pixels, whiteness: Pixels, neutral: Truth, valid: Truth) -> Truth:
    """White and smooth, with a soft border."""
    roughness = _smooth(np.abs(grey - _smooth(grey, valid, _FINE_SMOOTHING_PX)), valid)
    cloudlike = neutral & (whiteness > _CLOUD_GREY) & (roughness < _MOST_CLOUD_ROUGHNESS)
    return _soft(cloudlike, whiteness, valid, _CLOUD_CONTRAST, _CLOUD_WIDENING)


def _cloud_shadow(grey: Pixels, valid: Truth, pixel_m: float) -> Truth:
    """Dark and broad, with a soft border. Unlike water, shaded ground keeps its pattern."""
    level = _level(grey)
    smooth_level = _smooth(level, valid)
    sunlit = float(np.percentile(smooth_level[valid], _SUNLIT_PERCENTILE))
    dark = valid & (smooth_level < sunlit - _SHADOW_DEPTH)
    broad = _broad(dark, _SHADOW_RADIUS_M / pixel_m)
    soft = _soft(broad, -smooth_level, valid, _SHADOW_CONTRAST, _SHADOW_WIDENING)
    detail = np.abs(level - smooth_level).astype(np.float32) * valid
    pattern = cv2.GaussianBlur(detail, (0, 0), _PATTERN_SMOOTHING_PX)
    return soft & (pattern > _LEAST_PATTERN)


def _broad(mask: Truth, radius: float) -> Truth:
    """The regions that can hold a disc of this radius."""
    _, labels = cv2.connectedComponents(mask.view(np.uint8))
    depth = _distance_to_outside(np.pad(mask, 1))[1:-1, 1:-1]
    return np.isin(labels, np.unique(labels[mask & (depth >= radius)]))


def _distance_to_outside(mask: Truth) -> Pixels:
    return cv2.distanceTransform(mask.view(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_3)


def _opened(mask: Truth, side: int) -> Truth:
    """A mask without the parts that are narrower than a square."""
    square = np.ones((side, side), np.uint8)
    return cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_OPEN, square) > 0


def _soft(mask: Truth, strength: Pixels, valid: Truth, contrast: float, widening: float) -> Truth:
    """The regions that fade into their surroundings, over more than the smoothing explains."""
    solid = _opened(mask, _LEAST_REGION_PX)
    count, labels, stats, _ = cv2.connectedComponentsWithStats(solid.view(np.uint8))
    slope = np.hypot(*np.gradient(strength))
    kept = np.zeros(mask.shape, bool)
    for label in range(1, count):
        if stats[label, cv2.CC_STAT_AREA] < _LEAST_SHARE * mask.size:
            continue
        region = labels == label
        distance = _distance_to_outside(~region)
        around = valid & (distance > _SURROUNDINGS_FROM_PX) & (distance < _SURROUNDINGS_TO_PX)
        if not around.any():  # it fills the picture, and has no border to clear it
            kept |= region
            continue
        inside = np.percentile(strength[region], _INSIDE_PERCENTILE)
        outside = np.median(strength[around])
        step = inside - outside
        halfway = np.abs(strength - (inside + outside) / 2) < _HALFWAY_TOLERANCE * step
        border = valid & halfway & (distance < _BORDER_REACH_PX)
        if step > contrast and border.any():
            steepness = max(float(np.median(slope[border])), _LEAST_SLOPE)
            width_px = step / (_STEP_PER_SLOPE * steepness)
            if width_px > widening * _SMOOTHING_PX:
                kept |= region
    return kept


def _hot_spot(grey: Pixels, valid: Truth) -> Truth:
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
    found[_around_cell(row, cell_height), _around_cell(column, cell_width)] = True
    return found & valid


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
    if least_rise > _LEAST_RISE and fits[best].min() > _LEAST_SPOT_FIT and shared_by_all:
        return divmod(best, _SPOT_CELLS)
    return None


def screen_texture(cells: NDArray[np.float32], side: int) -> list[Candidate]:
    """Smear and flat patches, from each cell's gradient sums on the 8-bit scale."""
    known = np.isfinite(cells[..., 0])
    if not known.any():
        return []
    # The eigenvalues of the structure tensor: the detail in the directions of most and of least.
    xx, yy, xy = np.moveaxis(np.nan_to_num(cells), -1, 0)
    mean = (xx + yy) / 2
    spread = np.hypot((xx - yy) / 2, xy)
    across = mean + spread
    along = mean - spread
    # Streaks: detail across them, and far less along them than the tile has in any direction.
    streaked = (
        known
        & (across > _LEAST_STREAK_DETAIL)
        & (along < _ALONG_TO_ACROSS * across)
        & (along < _ALONG_TO_USUAL * np.median(along[known]))
    )
    flat = known & (across == 0)
    return [
        *_candidates("smear", _opened(streaked, _SMEAR_WIDTH_CELLS), _SMEAR_CELLS, side),
        *_candidates("flat", _opened(flat, _FLAT_WIDTH_CELLS), _FLAT_CELLS, side),
    ]


def _candidates(kind: CandidateKind, mask: Truth, least: int, scale: float) -> Iterator[Candidate]:
    """A mask's largest regions, in pixels of the tile, of which one of the mask's spans `scale`."""
    _, _, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8))
    regions = stats[1:].tolist()  # without the background
    regions.sort(key=lambda region: region[cv2.CC_STAT_AREA], reverse=True)
    for x, y, width, height, area in regions[:_MOST_PER_KIND]:
        if area >= least:
            edges = (x, y, x + width, y + height)
            left, top, right, bottom = (round(edge * scale) for edge in edges)
            yield Candidate(kind, round(area * scale**2), (left, top, right, bottom))
