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
from rules.evidence.points import CheckPoint
from rules.evidence.tile import TileEvidence
from rules.wording import counted, listed

_OUTSIDE = "outside the delivery"


def place_points(
    table: PointTable,
    points_crs: Crs | None,
    lot_crs: Crs | None = None,
    tiles: Sequence[TileEvidence] = (),
) -> tuple[tuple[CheckPoint, ...], list[str]]:
    """The table's points, and notes on what was assumed.

    Without tiles, the points stay in their own CRS and none is left out for where it lies.
    """
    crs, notes = lot_crs or points_crs, list(table.notes)
    placed = [tile for tile in tiles if tile.footprint]
    frames = shapely.STRtree([tile.footprint for tile in placed])
    if points_crs and lot_crs and points_crs != lot_crs:
        notes.append(f"The check points are transformed from {points_crs} to {lot_crs}.")

    def read_as(swapped: bool) -> list[PointRow]:
        rows = [_swapped(row) for row in table.rows] if swapped else table.rows
        return [_moved(row, points_crs or crs, crs) for row in rows]

    def hits(rows: list[PointRow]) -> int:
        return sum(_tile_of(row, frames) is not None for row in rows)

    rows = read_as(swapped=False)
    located = placed and any(row.surveyed for row in rows)
    if located and not table.axes_named:
        other = read_as(swapped=True)
        if hits(rows) and hits(other):
            raise InputError(
                f"{table.path}: the points fit the imagery whether X or Y is the easting. "
                "Name the columns easting, northing, ortho_easting and ortho_northing."
            )
        rows, first = (other, "northing") if hits(other) else (rows, "easting")
        notes.append(
            f"In {table.path.name}, X is the {first}: only so do the points fit the tiles."
        )
    elif not table.axes_named:
        notes.append(f"In {table.path.name}, X is taken as the easting; no imagery confirms it.")
    if located and not hits(rows):
        raise _elsewhere(table, frames, fits_swapped=hits(read_as(swapped=True)) > 0)
    if crs is None and _in_degrees(rows):
        raise InputError(f"{table.path}: the coordinates look like degrees; give --points-crs.")

    points, unmeasured = [], []
    for row in rows:
        residual = row.residual_m
        if row.surveyed and row.measured:
            east, north = metres_per_unit(crs, *row.surveyed)
            dx, dy = np.subtract(row.measured, row.surveyed).tolist()
            residual = round(dx * east, 7), round(dy * north, 7)
        if residual is None or not np.isfinite([residual, row.surveyed or residual]).all():
            unmeasured.append(f"{row.id} ({row.left_out or 'no reason given'})")
            continue
        index = _tile_of(row, frames)
        left_out = _OUTSIDE if located and index is None and row.left_out is None else row.left_out
        tile = row.tile or (None if index is None else placed[index].name)
        easting, northing = row.surveyed or (None, None)
        points.append(
            CheckPoint(
                row.id,
                *residual,
                easting,
                northing,
                tile,
                row.category,
                row.sigma_m,
                left_out,
                row.height_m,
                row.description,
            )
        )
    if unmeasured:
        notes.append(f"Check points without a measurement: {listed(unmeasured, 50)}.")
    if outside := [point.id for point in points if point.left_out == _OUTSIDE]:
        count = counted(len(outside), "check point")
        notes.append(f"{count} outside the tiles, and left out: {listed(outside)}.")
    return tuple(points), notes


def _swapped(row: PointRow) -> PointRow:
    def swap(pair: Pair | None) -> Pair | None:
        return pair and (pair[1], pair[0])

    surveyed, measured, residual = map(swap, (row.surveyed, row.measured, row.residual_m))
    return replace(row, surveyed=surveyed, measured=measured, residual_m=residual)


def _moved(row: PointRow, source: Crs | None, target: Crs | None) -> PointRow:
    if source is None or target is None or source == target:
        return row
    move = transformer(source, target).transform
    surveyed, measured = (pair and move(*pair) for pair in (row.surveyed, row.measured))
    return replace(row, surveyed=surveyed, measured=measured)


def _tile_of(row: PointRow, frames: shapely.STRtree) -> int | None:
    """The tile on which the point was measured, or else the one in which it was surveyed."""
    for position in (row.measured, row.surveyed):
        if position and np.isfinite(position).all():
            found = frames.query(shapely.Point(position), "intersects")
            if found.size:
                return int(found.min())
    return None


def _in_degrees(rows: list[PointRow]) -> bool:
    """Whether residuals in the table's own unit would be absurdly small for such coordinates."""
    pairs = np.array(
        [(*row.surveyed, *row.measured) for row in rows if row.surveyed and row.measured]
    )
    if not pairs.size or np.abs(pairs).max() > 180:
        return False
    return bool(0 < np.median(np.abs(pairs[:, 2:] - pairs[:, :2]).max(axis=1)) < 0.001)


def _elsewhere(table: PointTable, frames: shapely.STRtree, fits_swapped: bool) -> InputError:
    points = shapely.multipoints([row.surveyed for row in table.rows if row.surveyed])
    remedy = "If they are in another CRS, give it with --points-crs."
    if fits_swapped:
        remedy = "They would fit with easting and northing exchanged; correct the headings."
    return ElsewhereError(
        f"{table.path}: no check point lies on a tile. The points span "
        f"{extent_text(points.bounds)}, and the tiles "
        f"{extent_text(tuple(shapely.total_bounds(frames.geometries)))}. {remedy}"
    )
