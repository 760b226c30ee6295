"""The check points that a table lists, placed on the lot."""

from dataclasses import replace
from pathlib import Path

import shapely

from qc.formats.checkpoints import PointTable, joined, read_checkpoints
from qc.formats.crs import metres_per_unit
from qc.formats.ground_control import points_used_for, read_control
from qc.formats.tables.axes import exchanged
from qc.formats.tables.stated_crs import crs_in_prj_beside
from qc.formats.vectors import reproject
from qc.measure.points.residuals import place_points
from qc.measure.table_options import choice_for, points_crs
from rules.errors import InputError
from rules.evidence.header import Crs
from rules.evidence.lot import TileSet
from rules.evidence.points import USED_IN_ORIENTATION, CheckPoint, CheckPoints
from rules.inputs import Inputs

_SAME_POINT_M = 0.25


def read_points(
    inputs: Inputs, lot: TileSet, forest: shapely.Geometry | None, notes: list[str]
) -> CheckPoints | None:
    """The check points that the inputs name, on a lot that may be empty. Adds to the notes."""
    if inputs.checkpoints is None:
        return None
    table = _table(inputs.checkpoints, inputs, lot.crs)
    points, remarks = place_points(table, lot.crs, lot.tiles)
    notes += remarks
    if forest:
        points = tuple(_classed(point, forest) for point in points)
    points = _without_control(points, inputs, lot.crs or table.crs, notes)
    sigmas = inputs.survey_sigma_m, inputs.image_sigma_m
    _, metres = metres_per_unit(lot.crs or table.crs, 0, 0)
    placed = {point.id for point in points}
    skipped = sum(
        row.id not in placed and row.left_out != USED_IN_ORIENTATION for row in table.rows
    )
    if not table.surveyed_only:
        return CheckPoints(points, *sigmas, skipped=skipped, metres_per_unit=metres)
    if not lot.tiles:
        raise InputError(
            f"{table.path}, line 1: the columns must include ortho_easting and ortho_northing, or "
            "dx and dy. Or give the measured positions with --measured."
        )
    awaiting = tuple(point for point in points if point.left_out is None)
    return CheckPoints((), *sigmas, awaiting=awaiting, metres_per_unit=metres)


def _table(path: Path, inputs: Inputs, lot_crs: Crs | None) -> PointTable:
    crs = points_crs(inputs)
    choice = choice_for(inputs, "checkpoints")
    if inputs.measured is None:
        return read_checkpoints(path, choice, crs, lot_crs)
    survey = read_checkpoints(path, choice, crs, lot_crs, alone=True)
    seen = read_checkpoints(inputs.measured, choice_for(inputs, "measured"), crs, lot_crs, True)
    return joined(survey, seen, lot_crs)


def _classed(point: CheckPoint, forest: shapely.Geometry) -> CheckPoint:
    if point.position and not point.category and forest.contains(shapely.Point(point.position)):
        return replace(point, category="forest")
    return point


def _without_control(
    points: tuple[CheckPoint, ...], inputs: Inputs, crs: Crs | None, notes: list[str]
) -> tuple[CheckPoint, ...]:
    """A point that the frames were fitted to cannot test them. It is known by its place."""
    control = shapely.STRtree(_control_places(inputs, crs, notes))
    near = _SAME_POINT_M / metres_per_unit(crs, 0, 0)[1]

    def marked(point: CheckPoint) -> CheckPoint:
        if point.position and control.query(shapely.Point(point.position), "dwithin", near).size:
            return replace(point, left_out=USED_IN_ORIENTATION)
        return point

    return tuple(map(marked, points))


def _control_places(inputs: Inputs, crs: Crs | None, notes: list[str]) -> list[shapely.Geometry]:
    tables = []
    if inputs.orientation:
        stated = crs_in_prj_beside(inputs.orientation)
        tables.append((points_used_for(inputs.orientation), stated.crs if stated else None))
    if inputs.control:
        control = read_control(inputs.control, choice_for(inputs, "control"))
        notes += control.notes
        positions = [point.position[:2] for point in control]
        if not control.axes_named:  # a check point at either place is that control point
            positions += exchanged(positions)
        tables.append((positions, control.crs))
    places: list[shapely.Geometry] = []
    for positions, own_crs in tables:
        shape = shapely.MultiPoint(positions)
        if own_crs and crs and positions:
            shape = reproject(shape, own_crs, crs)
        places += list(shapely.get_parts(shape))
    return places
