"""Marking what may be cloud, shadow, snow, a hot spot, smear or a flat patch, for a person.

Land cover has sharp borders, and weather has soft ones. Most of the telling rests on that.
"""

from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Pixels
from rules.evidence.pixels import Candidate, CandidateKind

Truth = NDArray[np.bool_]

_SIDE = 256  # weather is judged on a picture of about this size
_SMOOTHING = 2.5
_LEAST_SHARE = 0.004
_SHADOW_RADIUS_M = 15  # anything narrower is a tree or a pond
_MOST_PER_KIND = 8
_SMEAR_CELLS, _FLAT_CELLS = 8, 9


def screen_weather(
    image: Pixels, valid: Truth, reduction: float, pixel_m: float
) -> list[Candidate]:
    """Cloud, cloud shadow, snow and hot spot, from a tile's thumbnail on the 8-bit scale."""
    if max(valid.shape) > _SIDE:
        shrink = _SIDE / max(valid.shape)
        size = [max(1, round(side * shrink)) for side in valid.shape[::-1]]
        image = np.atleast_3d(cv2.resize(image, size, interpolation=cv2.INTER_AREA))
        valid = cv2.resize(valid.astype(np.float32), size, interpolation=cv2.INTER_AREA) > 0.999
        reduction /= shrink
    if valid.sum() < 2500:
        return []
    grey, whiteness = image.mean(axis=2), image.min(axis=2)

    def smooth(values: Pixels, sigma: float = _SMOOTHING) -> Pixels:
        total, weight = (
            cv2.GaussianBlur(v.astype(np.float32), (0, 0), sigma) for v in (values * valid, valid)
        )
        return total / np.maximum(weight, 1e-3)

    neutral = smooth(image.max(axis=2) - whiteness) < 25
    roughness = smooth(np.abs(grey - smooth(grey, 1)))
    level, light = smooth(np.log(grey + 5)), smooth(whiteness)
    usual = float(np.percentile(level[valid], 60))

    cloud = _soft(valid & neutral & (light > 185) & (roughness < 1.6), light, valid, 35, 2.2)
    dark = _broad(valid & (level < usual - 0.55), _SHADOW_RADIUS_M / (pixel_m * reduction))
    shadow = _soft(dark, -level, valid, 0.5, 1.7) & _textured(level, grey, valid)
    white = valid & neutral & (light > 215)
    snow = white if white.sum() > 0.2 * valid.sum() else ~valid & valid
    kinds: dict[CandidateKind, Truth] = {
        "cloud": cloud,
        "cloud shadow": shadow,
        "snow": snow,
        "hot spot": _hot_spot(grey, valid) & (not cloud.any()),
    }
    least = int(_LEAST_SHARE * valid.size)
    return [c for kind, mask in kinds.items() for c in _candidates(kind, mask, least, reduction)]


def _broad(mask: Truth, radius: float) -> Truth:
    """The regions that can hold a disc of this radius."""
    labels = cv2.connectedComponents(mask.view(np.uint8))[1]
    depth = cv2.distanceTransform(np.pad(mask, 1).view(np.uint8), cv2.DIST_L2, 3)[1:-1, 1:-1]
    return np.isin(labels, np.unique(labels[mask & (depth >= radius)]))


def _textured(level: Pixels, grey: Pixels, valid: Truth) -> Truth:
    """Ground under a shadow keeps its pattern. Water has none."""
    pattern = cv2.GaussianBlur(
        np.abs(np.log(grey + 5) - level).astype(np.float32) * valid, (0, 0), 6
    )
    return pattern > 0.025


def _soft(mask: Truth, strength: Pixels, valid: Truth, contrast: float, widening: float) -> Truth:
    """The regions that fade into their surroundings, over more than the smoothing explains."""
    count, labels, stats, _ = cv2.connectedComponentsWithStats(
        cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_OPEN, np.ones((5, 5), np.uint8))
    )
    slope, kept = np.hypot(*np.gradient(strength)), np.zeros(mask.shape, bool)
    for label in range(1, count):
        if stats[label, cv2.CC_STAT_AREA] < _LEAST_SHARE * mask.size:
            continue
        region = labels == label
        distance = cv2.distanceTransform((~region).view(np.uint8), cv2.DIST_L2, 3)
        if not (around := valid & (distance > 8) & (distance < 24)).any():
            kept |= region
            continue
        inside, outside = np.percentile(strength[region], 75), np.median(strength[around])
        halfway = (
            valid
            & (distance < 16)
            & (np.abs(strength - (inside + outside) / 2) < 0.15 * (inside - outside))
        )
        if inside - outside > contrast and halfway.any():
            width = (inside - outside) / (2.5 * max(float(np.median(slope[halfway])), 1e-6))
            kept |= region & (width > widening * _SMOOTHING)
    return kept


def _hot_spot(grey: Pixels, valid: Truth) -> Truth:
    """A broad, round rise in which the dark, the middle and the bright objects all share."""
    cells = 10
    rows, columns = (side // cells for side in grey.shape)
    found = np.zeros(grey.shape, bool)
    if min(rows, columns) < 4:
        return found

    def in_cells(values: Pixels) -> Pixels:
        cut = values[: rows * cells, : columns * cells].reshape(cells, rows, cells, columns)
        return cut.transpose(0, 2, 1, 3).reshape(cells * cells, -1)

    if (whole := in_cells(valid).all(axis=1)).sum() < 60:
        return found
    levels = np.log(np.percentile(in_cells(grey)[whole], (10, 50, 90), axis=1) + 5)
    levels -= levels.mean(axis=1, keepdims=True)
    y, x = np.divmod(np.arange(cells * cells), cells)
    bumps = np.exp(-((y[:, None] - y[whole]) ** 2 + (x[:, None] - x[whole]) ** 2) / (2 * 2.0**2))
    bumps -= bumps.mean(axis=1, keepdims=True)
    rises = bumps @ levels.T / (bumps**2).sum(axis=1, keepdims=True)
    fits = rises * np.sqrt(
        (bumps**2).sum(axis=1, keepdims=True) / np.maximum((levels**2).sum(axis=1), 1e-9)
    )
    best = int(fits.min(axis=1).argmax())
    if (
        rises[best].min() > 0.22
        and fits[best].min() > 0.55
        and rises[best].max() < 2.2 * rises[best].min()
    ):
        found[
            max(y[best] - 2, 0) * rows : (y[best] + 3) * rows,
            max(x[best] - 2, 0) * columns : (x[best] + 3) * columns,
        ] = True
    return found & valid


def screen_texture(cells: NDArray[np.float32], side: int) -> list[Candidate]:
    """Smear and flat patches, from each cell's gradient sums on the 8-bit scale."""
    known = np.isfinite(cells[..., 0])
    if not known.any():
        return []
    xx, yy, xy = np.moveaxis(np.nan_to_num(cells), -1, 0)
    spread = np.hypot((xx - yy) / 2, xy)
    across, along = (xx + yy) / 2 + spread, (xx + yy) / 2 - spread
    # Streaks: detail across them, and far less along them than the tile has in any direction.
    streaked = (
        known & (across > 2) & (along < 0.05 * across) & (along < 0.06 * np.median(along[known]))
    )
    solid = cv2.morphologyEx(streaked.view(np.uint8), cv2.MORPH_OPEN, np.ones((2, 2), np.uint8)) > 0
    flat = (
        cv2.morphologyEx(
            (known & (across == 0)).view(np.uint8), cv2.MORPH_OPEN, np.ones((3, 3), np.uint8)
        )
        > 0
    )
    return [
        *_candidates("smear", solid, _SMEAR_CELLS, side),
        *_candidates("flat", flat, _FLAT_CELLS, side),
    ]


def _candidates(kind: CandidateKind, mask: Truth, least: int, scale: float) -> Iterator[Candidate]:
    stats = cv2.connectedComponentsWithStats(mask.view(np.uint8))[2][1:].tolist()
    for x, y, width, height, area in sorted(stats, key=lambda row: -row[4])[:_MOST_PER_KIND]:
        if area >= least:
            left, top, right, bottom = (
                round(edge * scale) for edge in (x, y, x + width, y + height)
            )
            yield Candidate(kind, round(area * scale**2), (left, top, right, bottom))
