"""The terrain model's errors: measured at surveyed heights, and declared."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from qc.engine.terrain import Terrain
from qc.formats.checkpoints import read_height_points
from qc.formats.documents import read_document
from qc.lot import Lot
from qc.measure.points.residuals import place_points
from qc.measure.table_options import choice_for, points_crs
from qc.runtime.run import Run
from rules.evidence.flight import HeightError
from rules.evidence.points import CheckPoint, CheckPoints
from rules.inputs import Inputs
from rules.messages import say
from rules.wording import listed


def surveyed_heights(
    inputs: Inputs, check_points: CheckPoints | None, lot: Lot, run: Run
) -> list[CheckPoint]:
    """The points that have a place and a height: of their own table, or else the check points."""
    points: Sequence[CheckPoint] = ()
    if inputs.height_points:
        choice = choice_for(inputs, "height-points")
        table = read_height_points(inputs.height_points, choice, points_crs(inputs), lot.crs)
        placed, notes = place_points(table, lot.crs, lot.known.tiles)
        run.notes.extend(notes)
        points = [point for point in placed if point.left_out is None]
    elif check_points:
        points = (*check_points.used, *check_points.awaiting)
    return [point for point in points if point.height_m is not None and point.position]


def height_errors(
    points: Sequence[CheckPoint], terrain: Terrain, run: Run
) -> tuple[HeightError, ...]:
    """The model's height minus the surveyed one, wherever the model has one."""
    errors = list(run.workers.run(partial(_height_error, point, terrain) for point in points))
    if off := [point.id for point, error in zip(points, errors, strict=True) if error is None]:
        run.notes.append(
            say(
                "note.no-height", "The terrain model has no height at {points}.", points=listed(off)
            )
        )
    return tuple(error for error in errors if error)


def _height_error(point: CheckPoint, terrain: Terrain) -> HeightError | None:
    assert point.position is not None
    assert point.height_m is not None
    x, y = point.position
    patch = terrain.patch((x - 1, y - 1, x + 1, y + 1))
    [height] = patch.at(np.array([x]), np.array([y]))
    if math.isnan(height):
        return None
    category = (point.category or "").lower()
    if category not in ("below", "above"):
        category = "on"
    return HeightError(point.id, float(height) - point.height_m, category)


def declared_error(terrain: Terrain) -> float | None:
    """The worst vertical accuracy in the metadata of a Swedish terrain delivery, if all have it."""
    errors = []
    for file in terrain.files:
        of_download = file.path.with_name(f"{file.path.stem}_ursprung.json")
        of_order = file.path.with_suffix(".json")
        items = read_document(of_download if of_download.exists() else of_order).items
        if not items:
            return None
        for item in items:
            if (error := item.number("lagesosakerhethojd")) is None:
                return None
            errors.append(error)
    return max(errors, default=None)
