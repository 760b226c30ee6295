"""Measuring one seam at stations along it. `span` is the side of a pixel on the ground."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
import shapely

from qc.engine.grid import Coordinates
from qc.formats.pixels import Pixels
from qc.measure import matching
from qc.measure.imagery import Imagery, right_normals, square_about, strip_along
from qc.measure.seams.borders import Border, sources_beside
from qc.measure.seams.shift import REACH, WINDOW, shifts_along
from rules.evidence.seams import Seam, Station

Offset = tuple[float, float]

_SPACING_PX = 48
_LEAST_SPACING_PX = 16
_FEWEST_STEPS = 6  # between the stations of a short line, if the least spacing allows
_MOST_STATIONS = 400
_SHARPEST_TURN = math.radians(70)  # within one window
_LEAST_IMAGE_SHARE = 0.5  # of the two rows at the seam
_OFFSET_DECIMALS = 3

# Smoothing, in pixels: of a line that was traced along pixel edges, and of its direction.
_STEP_SIGMA_PX = 2
_STEP_PADDING_PX = 4 * _STEP_SIGMA_PX  # as far as the filter reaches
_TOLERANCES_PER_PX = 20  # the smooth line is kept to a twentieth of a pixel
_DIRECTION_SIGMA_PX = 8

_SIDE_PX = 4  # from the seam to the two points that tell which sources meet there
# Where the sources are matched, in such distances from the seam. A seam at the very edge of one
# frame is measured a little way inside the overlap.
_MATCH_PLACES = (0, 10, -10)

# The rows on either side of the seam whose tones are compared.
_NEAREST_TONE_ROW = 5
_FARTHEST_TONE_ROW = 8


@dataclass(frozen=True)
class _Window:
    """A stretch of the seam, as points a pixel apart with their unit normals."""

    along_px: float
    points: Coordinates
    normals: Coordinates

    @property
    def middle(self) -> tuple[float, float]:
        x, y = self.points[len(self.points) // 2].tolist()
        return x, y

    @property
    def straight(self) -> bool:
        return float((self.normals @ self.normals.T).min()) > math.cos(_SHARPEST_TURN)


def measure_seam(border: Border, mosaic: Imagery, sources: Imagery | None, span: float) -> Seam:
    """Match the sources where there are two, and else read the step from the mosaic."""
    length_px = sum(line.length for line in border.lines) / span
    windows = _windows(border, span, length_px)
    strips = _strips(windows, mosaic, span)
    # Where the mosaic itself has no image, there is no seam.
    image_share = np.isfinite(strips[:, REACH - 1 : REACH + 1]).mean(axis=(1, 2))
    on_image = image_share > _LEAST_IMAGE_SHARE
    windows = list(compress(windows, on_image))
    strips = strips[on_image]

    offsets: list[Offset | None] = []
    if sources is not None:
        offsets = [_between_sources(border, window, sources, span) for window in windows]
    from_sources = any(offsets)
    if not from_sources:
        offsets = _in_mosaic(windows, strips)
    stations = [
        Station(window.middle, window.along_px, offset)
        for window, offset in zip(windows, offsets, strict=True)
    ]
    return Seam(
        name=border.name,
        lines=tuple(tuple(line.simplify(span / 2).coords) for line in border.lines),
        length_px=length_px,
        method="sources" if from_sources else "mosaic",
        stations=tuple(stations),
        tone_step=_tone_step(strips),
    )


def _windows(border: Border, span: float, length_px: float) -> list[_Window]:
    """Windows a station apart; closer on a short seam, so that it still gets three."""
    windows = []
    start = 0.0
    for traced in border.lines:
        line = _without_steps(traced, span)
        count = int(line.length / span)
        if count >= WINDOW:
            points = shapely.get_coordinates(line.interpolate((np.arange(count) + 0.5) * span))
            normals = _normals(points)
            for first in _window_starts(count, length_px):
                own = slice(first, first + WINDOW)
                windows.append(_Window(start + first + WINDOW / 2, points[own], normals[own]))
        start += count
    return windows


def _window_starts(line_px: int, seam_px: float) -> range:
    """Evenly spaced along one line of a seam, with as much left over at either end."""
    room = line_px - WINDOW
    wanted = min(_SPACING_PX, room // _FEWEST_STEPS)
    spacing = max(wanted, _LEAST_SPACING_PX, int(seam_px / _MOST_STATIONS))
    left_over = room % spacing
    return range(left_over // 2, room + 1, spacing)


def _normals(points: Coordinates) -> Coordinates:
    from scipy.ndimage import gaussian_filter1d

    steps = np.gradient(points, axis=0)
    return right_normals(gaussian_filter1d(steps, _DIRECTION_SIGMA_PX, axis=0, mode="nearest"))


def _without_steps(line: shapely.LineString, span: float) -> shapely.LineString:
    """A seam that was traced along pixel edges, as the smooth line that it stands for."""
    from scipy.ndimage import gaussian_filter1d

    distances = np.linspace(0, line.length, int(line.length / span) + 2)
    points = shapely.get_coordinates(line.interpolate(distances))
    # Mirrored through its ends, the line keeps them in place.
    pad = _STEP_PADDING_PX
    padded = np.pad(points, ((pad, pad), (0, 0)), "reflect", reflect_type="odd")
    smooth = gaussian_filter1d(padded, _STEP_SIGMA_PX, axis=0)[pad:-pad]
    return shapely.LineString(smooth).simplify(span / _TOLERANCES_PER_PX)


def _strips(windows: Sequence[_Window], mosaic: Imagery, span: float) -> Pixels:
    """The mosaic in each window, straightened so that the seam runs between the middle rows."""
    across = (np.arange(2 * REACH) - REACH + 0.5) * span
    strips = [mosaic.grey(*strip_along(own.points, own.normals, across)) for own in windows]
    return np.array(strips, np.float32).reshape(-1, 2 * REACH, WINDOW)


def _in_mosaic(windows: Sequence[_Window], strips: Pixels) -> list[Offset | None]:
    """Offsets from the mosaic alone, which shows only their part along the seam."""
    if not windows:
        return []
    straight = np.array([window.straight for window in windows])
    shifts = shifts_along(np.where(straight[:, None, None], strips, np.nan))
    return [None if shift is None else (round(shift, _OFFSET_DECIMALS), 0.0) for shift in shifts]


def _between_sources(
    border: Border, window: _Window, sources: Imagery, span: float
) -> Offset | None:
    """How far east and north, in pixels, the second source at a station lies from the first."""
    middle = np.array(window.middle)
    aside = window.normals[len(window.normals) // 2] * _SIDE_PX * span
    left = shapely.Point(middle - aside)
    right = shapely.Point(middle + aside)
    pair = sources_beside(border, left, right, sources.sources)
    if pair is None:
        return None
    first, second = pair
    scene_side = matching.SIDE + 2 * matching.SEARCH
    inner = slice(matching.SEARCH, -matching.SEARCH)
    for place in _MATCH_PLACES:
        x, y = middle + place * aside
        patch = sources.grey(*square_about(x, y, matching.SIDE, span), only=first)
        scene = sources.grey(*square_about(x, y, scene_side, span), only=second)
        if np.isfinite(patch).all() and np.isfinite(scene[inner, inner]).all():
            found = matching.match(patch, scene)
            if found is None:
                return None
            east, south = found
            return round(east, _OFFSET_DECIMALS), round(-south, _OFFSET_DECIMALS)
    return None


def _tone_step(strips: Pixels) -> float | None:
    """The median difference in grey between the two sides, if a window's worth of it is known."""
    left = strips[:, REACH - _FARTHEST_TONE_ROW : REACH - _NEAREST_TONE_ROW + 1]
    right = strips[:, REACH + _NEAREST_TONE_ROW - 1 : REACH + _FARTHEST_TONE_ROW]
    steps = right.mean(axis=1) - left.mean(axis=1)
    steps = steps[np.isfinite(steps)]
    if steps.size < WINDOW:
        return None
    return abs(float(np.median(steps)))
