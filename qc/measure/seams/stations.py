"""Measuring one seam at stations along it."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from qc.engine.grid import Coordinates
from qc.formats.pixels import Pixels
from qc.measure import matching
from qc.measure.imagery import Imagery, square_about
from qc.measure.seams import shift as seam_shift
from qc.measure.seams.borders import Border, sources_beside
from rules.evidence.seams import Seam, Station

_SPACING_PX = 48
_MOST_STATIONS = 400
_SHARPEST_TURN = math.radians(70)  # within one window
_TONE_ROWS = 5, 8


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
    across = (np.arange(2 * seam_shift.REACH) - seam_shift.REACH + 0.5)[:, None, None] * span
    strips = np.array(
        [mosaic.grey(*np.moveaxis(w.points + across * w.normals, -1, 0)) for w in windows],
        np.float32,
    ).reshape(-1, 2 * seam_shift.REACH, seam_shift.WINDOW)
    # Where the mosaic itself has no image, there is no seam.
    on_image = (
        np.isfinite(strips[:, seam_shift.REACH - 1 : seam_shift.REACH + 1]).mean(axis=(1, 2)) > 0.5
    )
    windows, strips = [w for w, on in zip(windows, on_image, strict=True) if on], strips[on_image]

    offsets = [_between_sources(border, w, sources, span) if sources else None for w in windows]
    from_sources = any(offsets)
    if not from_sources and windows:
        strips_of_straight = np.where(
            np.array([w.straight for w in windows])[:, None, None], strips, np.nan
        )
        shifts = seam_shift.shifts_along(strips_of_straight)
        offsets = [None if shift is None else (round(shift, 3), 0.0) for shift in shifts]
    return Seam(
        name=border.name,
        lines=tuple(tuple(line.simplify(span / 2).coords) for line in border.lines),
        length_px=length_px,
        method="sources" if from_sources else "mosaic",
        stations=tuple(
            Station(w.middle, w.along_px, o) for w, o in zip(windows, offsets, strict=True)
        ),
        tone_step=_tone_step(strips),
    )


def _windows(border: Border, span: float, length_px: float) -> list[_Window]:
    """Windows a station apart; closer on a short seam, so that it still gets three."""
    from scipy.ndimage import gaussian_filter1d

    side, windows, start = seam_shift.WINDOW, [], 0.0
    for line in (_without_steps(line, span) for line in border.lines):
        count = int(line.length / span)
        if count >= side:
            points = shapely.get_coordinates(line.interpolate((np.arange(count) + 0.5) * span))
            east, north = gaussian_filter1d(
                np.gradient(points, axis=0), 8, axis=0, mode="nearest"
            ).T
            normals = (
                np.column_stack([north, -east]) / np.maximum(np.hypot(east, north), 1e-12)[:, None]
            )
            spacing = max(
                min(_SPACING_PX, (count - side) // 6), 16, int(length_px / _MOST_STATIONS)
            )
            for first in range((count - side) % spacing // 2, count - side + 1, spacing):
                stretch = slice(first, first + side)
                windows.append(_Window(start + first + side / 2, points[stretch], normals[stretch]))
        start += count
    return windows


def _without_steps(line: shapely.LineString, span: float) -> shapely.LineString:
    """A seam that was traced along pixel edges, as the smooth line that it stands for."""
    from scipy.ndimage import gaussian_filter1d

    points = shapely.get_coordinates(
        line.interpolate(np.linspace(0, line.length, int(line.length / span) + 2))
    )
    padded = np.pad(points, ((8, 8), (0, 0)), "reflect", reflect_type="odd")
    return shapely.LineString(gaussian_filter1d(padded, 2, axis=0)[8:-8]).simplify(span / 20)


def _between_sources(
    border: Border, window: _Window, sources: Imagery, span: float
) -> tuple[float, float] | None:
    (x, y), normal = window.middle, window.normals[len(window.normals) // 2] * 4 * span
    sides = shapely.Point(np.subtract((x, y), normal)), shapely.Point(np.add((x, y), normal))
    if (pair := sources_beside(border, *sides, sources.sources)) is None:
        return None
    # A seam at the very edge of one frame is measured a little way inside the overlap.
    for step in (0, 10, -10):
        centre = x + step * normal[0], y + step * normal[1]
        patch = sources.grey(*square_about(*centre, matching.SIDE, span), only=pair[0])
        around = square_about(*centre, matching.SIDE + 2 * matching.SEARCH, span)
        scene, inner = sources.grey(*around, only=pair[1]), slice(matching.SEARCH, -matching.SEARCH)
        if np.isfinite(patch).all() and np.isfinite(scene[inner, inner]).all():
            found = matching.match(patch, scene)
            return found and (round(found[0], 3), round(-found[1], 3))
    return None


def _tone_step(strips: Pixels) -> float | None:
    near, far, middle = *_TONE_ROWS, seam_shift.REACH
    sides = strips[:, middle - far : middle - near + 1], strips[:, middle + near - 1 : middle + far]
    steps = sides[1].mean(axis=1) - sides[0].mean(axis=1)
    steps = steps[np.isfinite(steps)]
    return abs(float(np.median(steps))) if steps.size >= seam_shift.WINDOW else None
