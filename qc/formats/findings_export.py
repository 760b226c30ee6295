"""The findings as a table for spreadsheets, and as layers for a GIS."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import shapely

from qc.formats import atomic
from qc.formats.geopackage import Layer, write_layers
from rules.findings import Finding, Place, Status
from rules.result import Result
from rules.verdict import tile_statuses

_COLUMNS = ("rule", "subject", "status", "value", "unit", "limit", "message", "binding", "waived")
_SETTLED = (Status.PASS, Status.NOT_APPLICABLE)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a UTF-8 table in which text never becomes a spreadsheet formula."""
    with atomic.replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows([_as_text(cell) for cell in row] for row in rows)


def _as_text(cell: object) -> object:
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell


def _cells(finding: Finding) -> list[object]:
    return [getattr(finding, column) for column in _COLUMNS]


def write_findings_csv(path: Path, result: Result) -> None:
    """One row per finding."""
    write_csv(path, _COLUMNS, map(_cells, result.findings))


def write_findings_gpkg(path: Path, result: Result) -> None:
    """The layers `findings` (all that did not pass, a feature per place), `tiles` and `points`."""
    frames = {tile.path: shapely.Polygon(tile.corners) for tile in result.tiles if tile.corners}
    everywhere = shapely.box(*shapely.total_bounds(list(frames.values()))) if frames else None
    margin = (result.map.bounds[2] - result.map.bounds[0]) / 1000 if result.map else 1.0
    findings = [
        [*_cells(finding), label, geometry]
        for finding in result.findings
        if finding.status not in _SETTLED
        for label, geometry in [(p.label, _shape(p, margin)) for p in finding.places]
        or [("", frames.get(finding.subject, everywhere))]
    ]
    statuses = tile_statuses(result.findings)
    tiles = [
        [t.path, statuses.get(t.path), t.inspected, t.sha256, frames.get(t.path)]
        for t in result.tiles
    ]
    points = [
        [p.id, p.dx_m, p.dy_m, p.error_m, p.left_out, shapely.Point(p.position)]
        for p in result.points
        if p.position
    ]
    layers = [
        Layer("findings", "Polygon", (*_COLUMNS, "place"), findings),
        Layer("tiles", "Polygon", ("path", "status", "inspected", "sha256"), tiles),
        Layer("points", "Point", ("id", "dx_m", "dy_m", "error_m", "left_out"), points),
    ]
    write_layers(path, [own for own in layers if own.rows or own is layers[0]], result.crs_wkt)


def _shape(place: Place, margin: float) -> shapely.Polygon:
    """A place's outline, or else its box. A point or a line is widened, so that it shows."""
    if place.outline:
        return shapely.Polygon(place.outline)
    west, south, east, north = place.bounds
    pad = 0 if west < east and south < north else margin
    return shapely.box(west - pad, south - pad, east + pad, north + pad)
