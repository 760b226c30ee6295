"""Flying heights, ground sample distances and overlaps, from the frames' geometry."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import shapely

from qc.engine.frame import Frame
from qc.engine.sources import view_bounds
from rules.evidence.flight import Exposure, Figure
from rules.prediction.geoforum import Format

# Distances between frames, in lengths and widths of a frame on the ground.
_SAME_STRIP = 0.12  # the largest step sideways
_SAME_PLACE = 0.01  # a shorter step ahead is a second exposure, and no neighbour
_ABREAST = 0.6  # how far ahead or behind a neighbour in the next strip may be
_FARTHEST_NEIGHBOUR = 2

_NEARBY_FRAMES = 2  # before and after a frame, whose steps give its heading
_FOLLOWING_COSINE = 0.9  # a step within 26° of an image axis follows it
_COSINE_45 = 0.5**0.5
_TINY = 1e-9


@dataclass(frozen=True)
class Shot:
    """A frame, and the height of the ground under it if that is known."""

    id: str
    frame: Frame
    time: datetime | None
    ground_m: float | None


def exposures_of(shots: Sequence[Shot], ground: shapely.Geometry | None) -> list[Exposure]:
    """The frames that show any of some ground. Shots come in the order they were taken."""
    centres = np.array([shot.frame.position[:2] for shot in shots])
    exposures = []
    for index, shot in enumerate(shots):
        view = shapely.box(*view_bounds(shot.frame, shot.ground_m or 0))
        if ground is not None and not view.intersects(ground):
            continue
        exposure = Exposure(shot.id, shot.frame.position[:2], shot.time, view=view.bounds)
        if shot.ground_m is not None:
            exposure = _with_scale(exposure, shot.frame, shot.ground_m, centres, index)
        exposures.append(exposure)
    return exposures


def _with_scale(
    exposure: Exposure, frame: Frame, ground_m: float, centres: np.ndarray, index: int
) -> Exposure:
    """An exposure with all that follows from the height of the ground."""
    height_m = frame.position[2] - ground_m
    gsd_m = height_m / frame.focal_px
    heading = _heading(centres, index, frame)
    along_px, across_px = _sides_px(frame, heading)

    to_the_right = (heading[1], -heading[0])
    offsets = np.delete(centres - exposure.centre, index, axis=0) * frame.stretch
    ahead = offsets @ heading / (along_px * gsd_m)
    aside = offsets @ to_the_right / (across_px * gsd_m)
    in_strip = np.abs(aside) < _SAME_STRIP
    return replace(
        exposure,
        height_m=height_m,
        format=_format(frame, along_px, across_px),
        gsd_m=Figure(gsd_m),
        end_lap=_least_lap(ahead[in_strip & (np.abs(ahead) > _SAME_PLACE)]),
        side_lap=_least_lap(aside[~in_strip & (np.abs(ahead) < _ABREAST)]),
    )


def _sides_px(frame: Frame, heading: np.ndarray) -> tuple[int, int]:
    """A frame's size along the strip and across it."""
    width, height = frame.size
    if abs(frame.to_camera[0, :2] @ heading) > _COSINE_45 * frame.stretch:
        return width, height
    return height, width


def _format(frame: Frame, along_px: int, across_px: int) -> Format | None:
    focal_mm = frame.camera.focal_mm
    if not focal_mm:
        return None
    pixel_mm = focal_mm / frame.focal_px
    return Format(focal_mm, along_px * pixel_mm, across_px * pixel_mm, pixel_mm)


def _heading(centres: np.ndarray, index: int, frame: Frame) -> np.ndarray:
    """The strip's direction: the image axis that the steps between nearby frames follow."""
    nearby = centres[max(index - _NEARBY_FRAMES, 0) : index + _NEARBY_FRAMES + 1]
    steps = np.diff(nearby, axis=0)
    steps = steps[np.hypot(*steps.T) > 0]
    steps /= np.hypot(*steps.T)[:, None]

    axes = frame.to_camera[:2, :2]
    axes = axes / np.maximum(np.hypot(*axes.T), _TINY)[:, None]
    votes = ((steps @ axes.T) ** 2).sum(axis=0)
    votes[1] += _TINY  # a lone frame is taken to fly towards its top
    axis = axes[votes.argmax()]

    # A crab turns the frame, but not the strip.
    following = steps[np.abs(steps @ axis) > _FOLLOWING_COSINE]
    direction = axis
    if following.size:
        direction = (following * np.sign(following @ axis)[:, None]).sum(axis=0)
    return direction / np.hypot(*direction)


def _least_lap(distances: np.ndarray) -> Figure | None:
    """The lesser overlap with the nearest frame on each side. Distances are in frames."""
    sides = (-distances[distances < 0], distances[distances > 0])
    nearest = [float(side.min()) for side in sides if side.size]
    neighbours = [distance for distance in nearest if distance < _FARTHEST_NEIGHBOUR]
    if not neighbours:
        return None
    return Figure(100 * (1 - max(neighbours)))
