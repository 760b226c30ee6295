"""The evidence on a flight, from the best account that there is of each thing."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import shapely

from qc.engine.terrain import Terrain
from qc.formats.orientation import frame_key
from qc.formats.seamlines import SeamPiece
from qc.formats.times import is_assumed
from qc.lot import Lot
from qc.measure.flight.oriented import oriented_exposures
from qc.measure.flight.sun import local_readings, sun_over
from qc.measure.flight.terrain_errors import declared_error, height_errors, surveyed_heights
from qc.runtime.run import Run
from rules.evidence.flight import Exposure
from rules.evidence.header import Crs
from rules.evidence.points import CheckPoints
from rules.evidence.product import Product
from rules.evidence.subjects import FlightFacts
from rules.inputs import Inputs
from rules.messages import say


def read_flight(
    inputs: Inputs,
    lot: Lot,
    run: Run,
    *,
    points: CheckPoints | None,
    seamlines: Sequence[SeamPiece],
    declared: Sequence[Exposure],
    catalogued: Sequence[Exposure],
    product: Product,
) -> FlightFacts:
    """Oriented frames go before `declared` ones, and those before the seam polygons' times.

    The `catalogued` times stand in for the tiles that none of these tell of.
    """
    from_files = lot.unless_elsewhere(partial(_from_files, inputs, points, lot, run), run)
    known = from_files or FlightFacts()
    stated = inputs.dtm_error_m, known.declared_dtm_error_m, product.terrain_accuracy_m
    exposures = _timed(known.exposures or declared, seamlines, lot.crs)
    all_told = known.exposures or (exposures and not declared)
    if not all_told and any(own.time for own in catalogued):
        exposures += _timed(catalogued, (), lot.crs)
        run.notes.append(say("note.stac-times", "Flight times are taken from the STAC catalogue."))
    return FlightFacts(
        exposures=exposures,
        height_errors=known.height_errors,
        declared_dtm_error_m=max((error for error in stated if error is not None), default=None),
        image_error_mm=inputs.image_error_mm,
    )


def _from_files(inputs: Inputs, points: CheckPoints | None, lot: Lot, run: Run) -> FlightFacts:
    """What the camera, the orientation and the terrain model say."""
    if not lot.footprints:
        return FlightFacts()
    terrain = _terrain(inputs.dtm, lot, run) if inputs.dtm else None
    heights = surveyed_heights(inputs, points, lot, run)
    errors = height_errors(heights, terrain, run) if terrain else ()
    level_m = median(point.height_m or 0 for point in heights) if heights else None
    return FlightFacts(
        exposures=oriented_exposures(inputs, lot, terrain, level_m, run),
        height_errors=errors,
        declared_dtm_error_m=declared_error(terrain) if terrain else None,
    )


def _terrain(path: Path, lot: Lot, run: Run) -> Terrain | None:
    terrain = Terrain.open(path, lot.crs)
    around_tiles = shapely.box(*shapely.total_bounds(lot.footprints))
    if not terrain.extent.intersects(around_tiles):
        lot.refuse_elsewhere(path, [terrain.extent])
    if not terrain.heights_are_in_doubt:
        return terrain
    note = say(
        "note.terrain-heights-in-doubt",
        "The terrain model is not used: its grid is not in metres, and its heights have no unit. "
        "Give it a vertical CRS or a band unit.",
    )
    run.notes.append(note)
    return None


def _timed(
    exposures: Sequence[Exposure], seamlines: Sequence[SeamPiece], crs: Crs | None
) -> tuple[Exposure, ...]:
    """Take missing times from the seam polygons, and work out the sun for every frame."""
    polygons = {
        frame_key(piece.frame or f"part {number}"): piece
        for number, piece in enumerate(seamlines, 1)
        if piece.geometry.area
    }
    if not exposures and any(piece.time for piece in polygons.values()):
        exposures = [
            Exposure(piece.frame or name, piece.geometry.centroid.coords[0])
            for name, piece in polygons.items()
        ]
    return tuple(_with_sun(own, polygons.get(frame_key(own.id)), crs) for own in exposures)


def _with_sun(exposure: Exposure, polygon: SeamPiece | None, crs: Crs | None) -> Exposure:
    polygon_time = polygon.time if polygon else None
    time = exposure.time or polygon_time
    if time is None or crs is None or exposure.date_only:
        return replace(exposure, time=time)
    other_times = local_readings(time, exposure.centre, crs) if is_assumed(time) else []
    if polygon_time:
        other_times.append(polygon_time)
    own, *others = (sun_over(when, exposure.centre, crs)[0] for when in (time, *other_times))
    return replace(exposure, time=time, sun_elevation=own, other_sun_elevations=tuple(others))
