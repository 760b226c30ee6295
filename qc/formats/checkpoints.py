"""Check-point tables, as they are written: no CRS or axis order is settled here."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from qc.formats.table import Column, Row, Table, is_summary, read_table
from rules.errors import InputError, suggestion
from rules.messages import say, term

Pair = tuple[float, float]

_EAST = ("easting", "east", "e", "ost", "oest", "ostlig", "ita", "lon", "longitude")
_NORTH = (
    "northing",
    "north",
    "n",
    "nord",
    "nort",
    "norr",
    "nordlig",
    "pohjoinen",
    "lat",
    "latitude",
)
_SURVEYED = ("", "survey", "surveyed", "ref", "reference", "true", "gps", "gnss", "ground")
_MEASURED = (
    "ortho",
    "orto",
    "image",
    "img",
    "measured",
    "meas",
    "maalt",
    "malt",
    "matt",
    "mitattu",
)


def _combined(axes: tuple[str, ...], qualifiers: tuple[str, ...]) -> list[str]:
    return [name for a in axes for q in qualifiers for name in (a + q, q + a)]


_ALIASES = {
    "id": (
        *("point", "pointid", "pointno", "pointname", "name", "no", "nr", "number", "label", "pt"),
        *("punkt", "punktnr", "punktid", "punktnummer", "navn", "namn", "piste", "tunnus", "nimi"),
    ),
    "easting": [*_combined(_EAST, _SURVEYED), "mapx"],
    "northing": [*_combined(_NORTH, _SURVEYED), "mapy"],
    "ortho_easting": [*_combined(_EAST, _MEASURED), "sourcex", "pixelx"],
    "ortho_northing": [*_combined(_NORTH, _MEASURED), "sourcey", "pixely"],
    "x": _combined(("x",), _SURVEYED),
    "y": _combined(("y",), _SURVEYED),
    "ortho_x": _combined(("x",), _MEASURED),
    "ortho_y": _combined(("y",), _MEASURED),
    "dx": _combined(("x", *_EAST[:3]), ("d", "delta", "residual", "res", "diff", "error"))[::-1],
    "dy": _combined(("y", *_NORTH[:3]), ("d", "delta", "residual", "res", "diff", "error"))[::-1],
    "height": ("z", "h", "elevation", "hojde", "hojd", "hoyde", "korkeus", "kote"),
    "tile": ("orthophoto", "sheet", "blad", "kortblad", "ruta", "lehti"),
    "frame": ("photo", "foto"),
    "class": ("category", "klasse", "klass", "luokka"),
    "sigma": ("sd", "stdev", "middelfejl", "medelfel"),
    "use": ("used", "enable", "brug", "anvand", "bruk", "kaytto"),
    "description": ("feature", "beskrivelse", "beskrivning", "kuvaus"),
    "reason": ("begrundelse", "orsak", "grunn", "syy"),
}
_BY_POSITION = {
    3: ("id", "dx", "dy"),
    5: ("id", "x", "y", "ortho_x", "ortho_y"),
}
_SURVEY_BY_POSITION = {3: ("id", "x", "y"), 4: ("id", "x", "y", "height")}
_METRES = {None: 1.0, "m": 1.0, "metres": 1.0, "meters": 1.0, "meter": 1.0, "cm": 0.01, "mm": 0.001}
_YES = (
    "",
    "yes",
    "y",
    "true",
    "1",
    "x",
    "check",
    "checkpoint",
    "cp",
    "ja",
    "kyllä",
    "sand",
    "sant",
)
_NO = (
    "no",
    "n",
    "false",
    "0",
    "exclude",
    "excluded",
    "skip",
    "nej",
    "nei",
    "ei",
    "falsk",
    "falskt",
)
_CONTROL = ("control", "gcp", "orientation", "tie")
_FARTHEST = 1e9


@dataclass(frozen=True)
class PointRow:
    """One row. Either both positions are there, or the residual; a left-out row may lack them."""

    id: str
    line: int
    surveyed: Pair | None
    measured: Pair | None
    residual_m: Pair | None
    tile: str | None
    category: str | None
    sigma_m: float | None
    left_out: str | None
    height_m: float | None
    description: str | None
    frame: str | None = None


@dataclass(frozen=True)
class PointTable:
    """The rows of a table. Columns called X and Y do not say which of them is the easting."""

    path: Path
    rows: tuple[PointRow, ...]
    axes_named: bool
    notes: tuple[str, ...]
    surveyed_only: bool = False  # then each row has its surveyed position as the measured one too


def read_height_points(path: Path) -> PointTable:
    """Read a table of surveyed positions and heights. Its planar residuals are all 0."""
    table = read_checkpoints(path, surveyed_only=True)
    if not any(row.height_m is not None for row in table.rows):
        raise InputError(f"{path}, line 1: there is no column of heights.")
    return table


def read_checkpoints(path: Path, surveyed_only: bool = False) -> PointTable:
    """Read a check-point table, or say which line is wrong and why."""
    table = read_table(path, _ALIASES)
    notes = list(table.notes)
    if table.header_line is None:
        table = _with_columns_by_position(
            table, _SURVEY_BY_POSITION if surveyed_only else _BY_POSITION
        )
        notes.append(table.headerless_note())
    elif table.unused_headings:
        note = say(
            "checkpoints.unused-columns",
            "Columns not used in {file}: {columns}.",
            file=path.name,
            columns=", ".join(table.unused_headings),
        )
        notes.append(note)

    def pair(*choices: tuple[str, str]) -> tuple[str, str] | None:
        return next((c for c in choices if all(name in table.columns for name in c)), None)

    surveyed = pair(("easting", "northing"), ("x", "y"))
    named = surveyed != ("x", "y")
    measured = surveyed and pair((f"ortho_{surveyed[0]}", f"ortho_{surveyed[1]}"))
    measuring = {"ortho_easting", "ortho_northing", "ortho_x", "ortho_y", "dx", "dy"}
    if surveyed and not measuring & table.columns.keys() and _misspelt(table) is None:
        surveyed_only = True
    if surveyed_only:
        if not surveyed:
            raise table.error(None, "the columns must include easting and northing.")
        measured = surveyed
    if (
        not measured
        and surveyed
        and pair(("ortho_easting", "ortho_northing"), ("ortho_x", "ortho_y"))
    ):
        raise table.error(
            None, "name both positions alike: by easting and northing, or by x and y."
        )
    if measured and "dx" in table.columns:
        note = say(
            "checkpoints.residuals-unused",
            "In {file}, residuals come from the positions, and dx and dy are not used.",
            file=path.name,
        )
        notes.append(note)
    if not measured and not pair(("dx", "dy")):
        raise table.error(None, _missing_columns(table))

    rows: dict[str, PointRow] = {}
    for number, row in enumerate(table.rows, 1):
        id = table.text(row, "id") or f"row {number}"
        if is_summary(id) or is_summary(row[0]):
            note = say(
                "checkpoints.summary-row",
                "Line {line} of {file} is a summary, and not a point.",
                line=row.line,
                file=path.name,
            )
            notes.append(note)
            continue
        if id in rows:
            raise table.error(row, f"the id '{id}' is on line {rows[id].line} too; rename one.")
        point = rows[id] = _point(table, row, id, surveyed, measured)
        apart = (
            math.dist(point.surveyed, point.measured) if point.surveyed and point.measured else 0
        )
        if apart > 1e4 and path.suffix.lower() == ".points":
            raise table.error(row, "the source position is in pixels, not in the map's CRS.")
        if path.suffix.lower() == ".points" and point.left_out == "":
            rows[id] = replace(point, left_out=term("disabled in QGIS"))
    return PointTable(path, tuple(rows.values()), named, tuple(notes), surveyed_only)


def _with_columns_by_position(table: Table, layouts: Mapping[int, Sequence[str]]) -> Table:
    count = max(len(row.cells) for row in table.rows)
    if count not in layouts:
        needed = " or ".join(map(str, layouts))
        raise table.error(
            None, f"without a header it needs {needed} columns, not {count}; add one."
        )
    columns = {name: Column(index, name) for index, name in enumerate(layouts[count])}
    table = replace(table, columns=columns)
    if "dy" in columns and all(abs(table.number(row, "dy")) > 10_000 for row in table.rows):
        raise table.error(None, "these are coordinates, not residuals; add the measured positions.")
    return table


def _misspelt(table: Table) -> str | None:
    for heading in table.unused_headings:
        if (hint := suggestion(heading, set(_ALIASES) - set(table.columns))).startswith("Did"):
            return f"'{heading}' is unknown. {hint}"
    return None


def joined(survey: PointTable, seen: PointTable) -> PointTable:
    """Surveyed points, as measured at the positions of the same ids in a second table."""
    for table in (survey, seen):
        if not table.surveyed_only:
            raise InputError(f"With --measured, {table.path} must have one position per point.")
    if survey.axes_named != seen.axes_named:
        raise InputError(f"Name the columns of {survey.path} and {seen.path} alike.")
    ids = {row.id for row in survey.rows}
    if strays := [row for row in seen.rows if row.id not in ids]:
        where = f"{seen.path}, line {strays[0].line}"
        raise InputError(f"{where}: '{strays[0].id}' is not in {survey.path.name}.")
    found, rows = {row.id: row for row in seen.rows}, []
    for row in survey.rows:
        other = found.get(row.id)
        if other is None and row.left_out is None:
            raise InputError(
                f"{survey.path}, line {row.line}: '{row.id}' is not in {seen.path.name}. "
                "Measure it, or leave it out with a reason in a 'use' column."
            )
        left_out = other.left_out if other and row.left_out is None else row.left_out
        rows.append(replace(row, measured=other.surveyed if other else None, left_out=left_out))
    if all(row.measured == row.surveyed for row in rows):
        raise InputError(f"{seen.path} repeats the surveyed positions; it is no measurement.")
    return PointTable(survey.path, tuple(rows), survey.axes_named, (*survey.notes, *seen.notes))


def _missing_columns(table: Table) -> str:
    cause = "the columns must include easting, northing, ortho_easting and ortho_northing, "
    cause += "or dx and dy."
    if hint := _misspelt(table):
        return f"{cause} {hint}"
    found = [*(column.heading for column in table.columns.values()), *table.unused_headings]
    return f"{cause} Found: {', '.join(found)}."


def _point(
    table: Table,
    row: Row,
    id: str,
    surveyed: tuple[str, str] | None,
    measured: tuple[str, str] | None,
) -> PointRow:
    left_out = _left_out(table, row)

    def number(field: str, length: bool) -> float:
        column, value = table.columns[field], table.number(row, field)
        if abs(value) > _FARTHEST:
            raise table.error(row, f"{column.heading} is {value:g}, which is not on Earth.")
        if length and column.unit not in _METRES:
            raise table.error(None, f"'{column.heading}' must be in m, cm or mm.")
        return value * _METRES[column.unit] if length else value

    def both(fields: tuple[str, str] | None, length: bool = False) -> Pair | None:
        if fields is None or (left_out is not None and not table.text(row, fields[0])):
            return None
        return number(fields[0], length), number(fields[1], length)

    sigma = number("sigma", length=True) if table.text(row, "sigma") else None
    if sigma is not None and sigma < 0:
        raise table.error(row, "sigma cannot be negative.")
    return PointRow(
        id=id,
        line=row.line,
        surveyed=both(surveyed),
        measured=both(measured),
        residual_m=None if measured else both(("dx", "dy"), length=True),
        tile=table.text(row, "tile") or None,
        category=table.text(row, "class") or None,
        sigma_m=sigma,
        left_out=left_out,
        height_m=number("height", length=False) if table.text(row, "height") else None,
        description=table.text(row, "description") or None,
        frame=table.text(row, "frame") or None,
    )


def _left_out(table: Table, row: Row) -> str | None:
    """The reason why a row does not count: empty if none is given, None if it counts."""
    word, *rest = re.split(r"\s*[:,;]\s*|\s+-\s+", table.text(row, "use"), maxsplit=1)
    word = word.casefold()
    if word in _YES:
        return None
    if word in _CONTROL:
        return term("used in the orientation")
    if word in _NO:
        return rest[0] if rest else table.text(row, "reason")
    raise table.error(
        row, f"use is '{word}'. Write yes, control, or no with a reason: 'no: moved'."
    )
