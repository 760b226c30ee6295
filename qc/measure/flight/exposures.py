"""Flying heights, ground sample distances and overlaps, from the frames' geometry."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import shapely

from qc.engine.frame import Frame
from qc.engine.sources import view_bounds
from rules.evidence.flight import Exposure, Figure
from rules.prediction.geoforum import Format

_SAME_STRIP = 0.12  # the largest step sideways, in frame widths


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
        frame, centre = shot.frame, shot.frame.position[:2]
        view = shapely.box(*view_bounds(frame, shot.ground_m or 0))
        if ground is not None and not view.intersects(ground):
            continue
        if shot.ground_m is None:
            exposures.append(Exposure(shot.id, centre, shot.time, view=view.bounds))
            continue
        height = frame.position[2] - shot.ground_m
        gsd, heading = height / frame.focal_px, _heading(centres, index, frame)
        along_px, across_px = (
            frame.size if abs(frame.to_camera[0, :2] @ heading) > 0.5**0.5 else frame.size[::-1]
        )
        offsets = np.delete(centres - centre, index, axis=0)
        ahead, aside = (
            offsets @ heading / (along_px * gsd),
            offsets @ (heading[1], -heading[0]) / (across_px * gsd),
        )
        in_strip = np.abs(aside) < _SAME_STRIP
        end_lap = _least_lap(ahead[in_strip & (np.abs(ahead) > 0.01)])
        side_lap = _least_lap(aside[~in_strip & (np.abs(ahead) < 0.6)])
        format = None
        if focal := frame.camera.focal_mm:
            pixel = focal / frame.focal_px
            format = Format(focal, along_px * pixel, across_px * pixel, pixel)
        exposures.append(
            Exposure(
                shot.id,
                centre,
                shot.time,
                height,
                format,
                Figure(gsd),
                end_lap,
                side_lap,
                view=view.bounds,
            )
        )
    return exposures


def _heading(centres: np.ndarray, index: int, frame: Frame) -> np.ndarray:
    """The strip's direction: the image axis that the steps between nearby frames follow."""
    steps = np.diff(centres[max(index - 2, 0) : index + 3], axis=0)
    steps = steps[np.hypot(*steps.T) > 0]
    steps /= np.hypot(*steps.T)[:, None]
    axes = frame.to_camera[:2, :2] / np.maximum(np.hypot(*frame.to_camera[:2, :2].T), 1e-9)[:, None]
    votes = ((steps @ axes.T) ** 2).sum(axis=0) + np.array([0, 1e-9])
    axis = axes[votes.argmax()]
    following = steps[np.abs(steps @ axis) > 0.9]  # a crab turns the frame, but not the strip
    mean = (following * np.sign(following @ axis)[:, None]).sum(axis=0) if following.size else axis
    return mean / np.hypot(*mean)


def _least_lap(distances: np.ndarray) -> Figure | None:
    """The lesser overlap with the nearest frame on each side. Distances are in frames."""
    sides = (np.abs(distances[sign * distances > 0]) for sign in (-1, 1))
    nearest = [float(side.min()) for side in sides if side.size and side.min() < 2]
    return Figure(100 * (1 - max(nearest))) if nearest else None
