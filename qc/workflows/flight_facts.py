"""Gathering what the camera, the orientation and the terrain model say of a lot."""

from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np
import shapely

from qc.engine.sources import rough_heights, view_bounds
from qc.engine.terrain import Terrain
from qc.formats.cameras import read_cameras
from qc.formats.checkpoints import read_height_points
from qc.formats.orientation import frame_name, read_orientation
from qc.formats.vectors import extent_text
from qc.measure.flight.exposures import Shot, exposures_of
from qc.measure.flight.frames import camera_of, frame_in
from qc.measure.points.residuals import place_points
from qc.runtime.workers import Workers
from qc.workflows.documents import declared_terrain_error
from qc.workflows.gather import points_crs
from rules.errors import ElsewhereError, InputError
from rules.evidence.flight import HeightError
from rules.evidence.lot import LotEvidence
from rules.evidence.points import CheckPoint
from rules.specs.model import Inputs
from rules.wording import listed


def gather_flight(
    inputs: Inputs, lot: LotEvidence, workers: Workers
) -> tuple[LotEvidence, list[str]]:
    """Add the exposures, the terrain model's errors and the declared ones to a lot."""
    notes: list[str] = []
    lot = replace(
        lot, declared_dtm_error_m=inputs.dtm_error_m, image_error_mm=inputs.image_error_mm
    )
    frames = [tile.footprint for tile in lot.tiles if tile.footprint]
    if not frames:
        return lot, notes
    ground = shapely.box(*shapely.total_bounds(frames))
    terrain = Terrain.open(inputs.dtm, lot.crs) if inputs.dtm else None
    if terrain and not terrain.extent.intersects(ground):
        spans = extent_text(terrain.extent.bounds), extent_text(ground.bounds)
        raise ElsewhereError(
            f"{inputs.dtm} touches no tile. It spans {spans[0]}, and the tiles {spans[1]}."
        )

    if terrain and lot.declared_dtm_error_m is None:
        near = [path for path, _, _ in terrain.files]
        lot = replace(lot, declared_dtm_error_m=declared_terrain_error(near))
    points = (*lot.known_points.used, *lot.known_points.awaiting) if lot.known_points else ()
    if inputs.height_points:
        table = read_height_points(inputs.height_points)
        placed, notes = place_points(table, points_crs(inputs, table.path), lot.crs, lot.tiles)
        points = tuple(point for point in placed if point.left_out is None)
    surveyed = [point for point in points if point.height_m is not None and point.position]
    if terrain:
        errors = list(workers.run(partial(_height_error, point, terrain) for point in surveyed))
        lot = replace(lot, height_errors=tuple(error for error in errors if error))
        if off := [point.id for point, error in zip(surveyed, errors, strict=True) if not error]:
            notes.append(f"The terrain model has no height at {listed(off)}.")

    if inputs.camera and inputs.orientation:
        cameras, orientation = (
            read_cameras(inputs.camera),
            read_orientation(inputs.orientation, inputs.angles),
        )
        poses = list(orientation.poses)
        if all(pose.time for pose in poses):
            poses.sort(key=lambda pose: pose.time.timestamp() if pose.time else 0)
        level = median(point.height_m or 0 for point in surveyed) if surveyed else None
        shots = []
        for pose in poses:
            try:
                camera = camera_of(pose, cameras, inputs.camera)
            except InputError as error:
                raise InputError(f"{pose.name}: {error}") from error
            shots.append(
                Shot(
                    frame_name(pose.name),
                    frame_in(lot.crs, pose, camera, orientation.crs),
                    pose.time,
                    level,
                )
            )
        if terrain:
            shots = list(
                workers.run(partial(_over_terrain, shot, terrain, ground) for shot in shots)
            )
        if not (exposures := exposures_of(shots, ground)):
            cameras_span = extent_text(
                shapely.multipoints([s.frame.position for s in shots]).bounds
            )
            raise ElsewhereError(
                f"No frame of {inputs.orientation} shows the lot. The cameras span {cameras_span}, "
                f"and the tiles {extent_text(ground.bounds)}."
            )
        lot = replace(lot, exposures=tuple(exposures))
        notes += orientation.notes
    return lot, notes


def _height_error(point: CheckPoint, terrain: Terrain) -> HeightError | None:
    x, y = point.position or (0, 0)
    patch = terrain.patch((x - 1, y - 1, x + 1, y + 1))
    [height] = patch.at(np.array([x]), np.array([y]))
    category = (point.category or "").lower()
    category = category if category in ("below", "above") else "on"
    return (
        HeightError(point.id, float(height) - (point.height_m or 0), category)
        if height == height
        else None
    )


def _over_terrain(shot: Shot, terrain: Terrain, ground: shapely.Geometry) -> Shot:
    """The shot with the mean height under its middle, if it is near the lot at all."""
    if not shapely.box(*view_bounds(shot.frame, 0)).intersects(ground):
        return shot
    middle = shapely.box(*view_bounds(shot.frame, shot.frame.position[2] / 2))
    heights = rough_heights(terrain, middle.bounds)
    values = heights.values if heights.known is None else heights.values[heights.known]
    if not values.size or values.mean() >= shot.frame.position[2]:
        return shot
    return replace(shot, ground_m=float(values.mean()))
