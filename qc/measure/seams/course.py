"""A seamline, cut into the short pieces that are measured. `span` is a pixel's side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from qc.engine.grid import Coordinates
from qc.measure.seams.signs import PIECE_PX

_SHORTEST_PX = PIECE_PX // 2

# Smoothing, in pixels, of a line that was traced along pixel edges.
_STEP_SIGMA_PX = 2
_STEP_PADDING_PX = 4 * _STEP_SIGMA_PX  # as far as the filter reaches


@dataclass(frozen=True)
class Piece:
    """A short part of a seam, as points a pixel apart."""

    along_px: float  # from the start of the seam to its middle
    points: Coordinates

    @property
    def middle(self) -> tuple[float, float]:
        """The point halfway along."""
        x, y = self.points[len(self.points) // 2].tolist()
        return x, y

    @property
    def heading(self) -> Coordinates:
        """The unit vector from its first point to its last."""
        chord = self.points[-1] - self.points[0]
        length = np.hypot(*chord)
        return chord / length if length else np.array([1.0, 0.0])


def pieces_of(
    lines: Sequence[shapely.LineString], span: float, spacing_px: float = PIECE_PX
) -> list[list[Piece]]:
    """For each line that is long enough, its pieces from end to end, about `spacing_px` apart."""
    runs = []
    start = 0
    for line in lines:
        points = _smooth_points(line, span)
        room = max(len(points) - PIECE_PX, 0)
        count = round(room / spacing_px) + 1
        firsts = np.linspace(0, room, count).astype(int).tolist() if count > 1 else [room // 2]
        parts = [(first, points[first : first + PIECE_PX]) for first in firsts]
        if len(points) >= _SHORTEST_PX:
            runs.append([Piece(start + first + len(own) / 2, own) for first, own in parts])
        start += len(points)
    return runs


def _smooth_points(line: shapely.LineString, span: float) -> Coordinates:
    """Points a pixel apart on the smooth line that a line along pixel edges stands for."""
    rough = _a_pixel_apart(shapely.get_coordinates(line), span)
    if len(rough) < _SHORTEST_PX:
        return rough
    # Mirrored through its ends, the line keeps them in place.
    pad = _STEP_PADDING_PX
    padded = np.pad(rough, ((pad, pad), (0, 0)), "reflect", reflect_type="odd")
    bell = np.exp(-0.5 * (np.arange(-pad, pad + 1) / _STEP_SIGMA_PX) ** 2)
    smooth = [np.convolve(own, bell / bell.sum(), "valid") for own in padded.T]
    return _a_pixel_apart(np.column_stack(smooth), span)


def _a_pixel_apart(corners: Coordinates, span: float) -> Coordinates:
    reached = np.append(0, np.hypot(*np.diff(corners, axis=0).T).cumsum())
    wanted = np.linspace(0, reached[-1], round(reached[-1] / span) + 1)
    return np.column_stack([np.interp(wanted, reached, own) for own in corners.T])
