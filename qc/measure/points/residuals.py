"""From a check-point table to residuals in metres, placed on the lot."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from qc.formats.checkpoints import Pair, PointRow, PointTable
from qc.formats.crs import metres_per_unit, transformer
from qc.formats.vectors import extent_text
from rules.errors import ElsewhereError, InputError
from rules.evidence.header import Crs
from rules.evidence.points import OUTSIDE, CheckPoint
from rules.evidence.tile import TileEvidence
from rules.messages import plural, say, subject_of, term
from rules.wording import listed

_RESIDUAL_DECIMALS = 7  # drops the rounding noise of subtracting two large coordinates
_MOST_LISTED_UNMEASURED = 50
_LARGEST_DEGREE = 180
_SMALLEST_LIKELY_RESIDUAL = 0.001  # a millimetre in metres, but about 100 m in degrees


def place_points(
    table: PointTable,
    points_crs: Crs | None,
    lot_crs: Crs | None = None,
    tiles: Sequence[TileEvidence] = (),
) -> tuple[tuple[CheckPoint, ...], list[str]]:
    """The table's points, and notes on what was assumed.

    Without tiles, the points stay in their own CRS and none is left out for where it lies.
    """
    crs = lot_crs or points_crs
    notes: list[str] = list(table.notes)
    if points_crs and lot_crs and points_crs != lot_crs:
        notes.append(
            say(
                "points.transformed",
                "The check points are transformed from {source} to {target}.",
                source=str(points_crs),
                target=str(lot_crs),
            )
        )

    placed = [tile for tile in tiles if tile.footprint]
    footprints = shapely.STRtree([tile.footprint for tile in placed])
    located = bool(placed) and any(row.surveyed for row in table.rows)
    rows = [_moved(row, points_crs, crs) for row in table.rows]
    if located:
        swapped = [_moved(_swapped(row), points_crs, crs) for row in table.rows]
        rows, axis_notes = _reading_that_fits(table, rows, swapped, footprints)
        notes += axis_notes
    elif not table.axes_named:
        notes.append(
            say(
                "points.axes.assumed",
                "In {file}, X is taken as the easting; no imagery confirms it.",
                file=table.path.name,
            )
        )
    if crs is None and _in_degrees(rows):
        raise InputError(f"{table.path}: the coordinates look like degrees; give --points-crs.")

    points = []
    unmeasured = []
    for row in rows:
        residual = _residual_m(row, crs)
        if residual is None:
            unmeasured.append(row)
            continue
        index = _tile_of(row, footprints)
        if index is not None:
            points.append(_check_point(row, residual, placed[index].name))
        elif located and row.left_out is None:
            points.append(_check_point(replace(row, left_out=OUTSIDE), residual, None))
        else:
            points.append(_check_point(row, residual, None))
    notes += _notes_on_unused(unmeasured, points)
    return tuple(points), notes


def _reading_that_fits(
    table: PointTable,
    as_written: list[PointRow],
    swapped: list[PointRow],
    footprints: shapely.STRtree,
) -> tuple[list[PointRow], list[str]]:
    """The rows in the axis order that puts them on the tiles, and a note if that decided it."""
    fits = _any_on_a_tile(as_written, footprints)
    if fits and table.axes_named:
        return as_written, []
    fits_swapped = _any_on_a_tile(swapped, footprints)
    if table.axes_named or not (fits or fits_swapped):
        raise _elsewhere(table, footprints, fits_swapped)
    if fits and fits_swapped:
        raise InputError(
            f"{table.path}: the points fit the imagery whether X or Y is the easting. "
            "Name the columns easting, northing, ortho_easting and ortho_northing."
        )
    if fits:
        note = say(
            "points.axes.easting-first",
            "In {file}, X is the easting: only so do the points fit the tiles.",
            file=table.path.name,
        )
        return as_written, [note]
    note = say(
        "points.axes.northing-first",
        "In {file}, X is the northing: only so do the points fit the tiles.",
        file=table.path.name,
    )
    return swapped, [note]


def _residual_m(row: PointRow, crs: Crs | None) -> Pair | None:
    """Ortho minus survey. None if the point was not measured, or has no finite position."""
    residual = row.residual_m
    if row.surveyed and row.measured:
        east_scale, north_scale = metres_per_unit(crs, *row.surveyed)
        dx, dy = np.subtract(row.measured, row.surveyed).tolist()
        residual = (
            round(dx * east_scale, _RESIDUAL_DECIMALS),
            round(dy * north_scale, _RESIDUAL_DECIMALS),
        )
    if residual is None or not np.isfinite(residual).all():
        return None
    if row.surveyed and not np.isfinite(row.surveyed).all():
        return None
    return residual


def _check_point(row: PointRow, residual: Pair, tile: str | None) -> CheckPoint:
    easting, northing = row.surveyed or (None, None)
    return CheckPoint(
        id=row.id,
        dx_m=residual[0],
        dy_m=residual[1],
        easting=easting,
        northing=northing,
        tile=row.tile or tile,
        category=row.category,
        sigma_m=row.sigma_m,
        left_out=row.left_out,
        height_m=row.height_m,
        description=row.description,
        frame=row.frame,
    )


def _notes_on_unused(unmeasured: Sequence[PointRow], points: Sequence[CheckPoint]) -> list[str]:
    notes: list[str] = []
    if unmeasured:
        notes.append(
            say(
                "points.unmeasured",
                "Check points without a measurement: {points}.",
                points=listed(map(_with_reason, unmeasured), _MOST_LISTED_UNMEASURED),
            )
        )
    outside = [point.id for point in points if point.left_out == OUTSIDE]
    if outside:
        notes.append(
            plural(
                "points.outside",
                "{count} check point outside the tiles, and left out: {points}.",
                "{count} check points outside the tiles, and left out: {points}.",
                len(outside),
                points=listed(outside),
            )
        )
    return notes


def _with_reason(row: PointRow) -> str:
    # A reason is the user's own words, or a term of ours such as "disabled in QGIS".
    reason = subject_of(row.left_out) if row.left_out else term("no reason given")
    return say("points.unmeasured.point", "{point} ({reason})", point=row.id, reason=reason)


def _swapped(row: PointRow) -> PointRow:
    def swap(pair: Pair | None) -> Pair | None:
        return None if pair is None else (pair[1], pair[0])

    return replace(
        row,
        surveyed=swap(row.surveyed),
        measured=swap(row.measured),
        residual_m=swap(row.residual_m),
    )


def _moved(row: PointRow, source: Crs | None, target: Crs | None) -> PointRow:
    if source is None or target is None or source == target:
        return row
    transform = transformer(source, target).transform

    def move(pair: Pair | None) -> Pair | None:
        return None if pair is None else transform(*pair)

    return replace(row, surveyed=move(row.surveyed), measured=move(row.measured))


def _any_on_a_tile(rows: Sequence[PointRow], footprints: shapely.STRtree) -> bool:
    return any(_tile_of(row, footprints) is not None for row in rows)


def _tile_of(row: PointRow, footprints: shapely.STRtree) -> int | None:
    """The tile on which the point was measured, or else the one in which it was surveyed."""
    for position in (row.measured, row.surveyed):
        if position and np.isfinite(position).all():
            found = footprints.query(shapely.Point(position), "intersects")
            if found.size:
                return int(found.min())
    return None


def _in_degrees(rows: list[PointRow]) -> bool:
    """Whether residuals in the table's own unit would be absurdly small for such coordinates."""
    complete = [row for row in rows if row.surveyed and row.measured]
    if not complete:
        return False
    surveyed = np.array([row.surveyed for row in complete])
    measured = np.array([row.measured for row in complete])
    if np.abs([surveyed, measured]).max() > _LARGEST_DEGREE:
        return False
    usual_residual = np.median(np.abs(measured - surveyed).max(axis=1))
    return bool(0 < usual_residual < _SMALLEST_LIKELY_RESIDUAL)


def _elsewhere(table: PointTable, footprints: shapely.STRtree, fits_swapped: bool) -> InputError:
    points = shapely.multipoints([row.surveyed for row in table.rows if row.surveyed])
    remedy = "If they are in another CRS, give it with --points-crs."
    if fits_swapped:
        remedy = "They would fit with easting and northing exchanged; correct the headings."
    return ElsewhereError(
        f"{table.path}: no check point lies on a tile. The points span "
        f"{extent_text(points.bounds)}, and the tiles "
        f"{extent_text(tuple(shapely.total_bounds(footprints.geometries)))}. {remedy}"
    )
