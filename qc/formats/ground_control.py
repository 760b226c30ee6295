"""Tables of ground control and of marks in the frames, and the record of an adjustment."""

from dataclasses import dataclass, replace
from pathlib import Path

from qc.formats.table import Column, Table, is_summary, read_table
from rules.errors import InputError
from rules.text import read_json

Triple = tuple[float, float, float]

_ID = ("point", "pointid", "gcp", "mark", "fiducial", "name", "label", "nr", "punkt", "punktnr")
_CONTROL = {
    "id": _ID,
    "x": ("easting", "east", "e", "ost"),
    "y": ("northing", "north", "n", "nord"),
    "z": ("height", "h", "elevation", "kote", "hojde", "hojd"),
    "sigmax": ("sigma", "sigmaxy", "sx", "sigmae", "stdx"),
    "sigmay": ("sy", "sigman", "stdy"),
    "sigmaz": ("sz", "sigmah", "stdz"),
}
_MARKS = {
    "id": _ID,
    "image": ("frame", "photo", "filename", "file", "billede", "bild"),
    "column": ("x", "col", "sample", "u"),
    "row": ("y", "line", "v"),
}


@dataclass(frozen=True)
class ControlPoint:
    """A surveyed point. A standard error that the table leaves out is None."""

    id: str
    position: Triple
    sigmas_m: tuple[float | None, ...]


@dataclass(frozen=True)
class Mark:
    """Where a frame shows a point or a fiducial mark."""

    id: str
    image: str
    pixel: tuple[float, float]
    line: int


def _table(path: Path, aliases: dict[str, tuple[str, ...]]) -> Table:
    table, needed = read_table(path, aliases), list(aliases)[:4]
    if table.header_line is None and all(len(row.cells) == 4 for row in table.rows):
        table.columns.update({name: Column(index, name) for index, name in enumerate(needed)})
    if missing := [name for name in needed if name not in table.columns]:
        raise table.error(None, f"there is no column for {', '.join(missing)}.")
    return replace(table, rows=tuple(r for r in table.rows if not is_summary(table.text(r, "id"))))


def read_control(path: Path) -> list[ControlPoint]:
    """Rows of id, easting, northing and height, and optionally their standard errors."""
    table, points = _table(path, _CONTROL), dict[str, ControlPoint]()
    for name, column in table.columns.items():
        if name != "id" and column.unit not in (None, "m"):
            raise table.error(None, f"'{column.heading}' must be in metres.")
    for row in table.rows:
        x, y, z = (table.number(row, axis) for axis in "xyz")
        sx, sy, sz = (
            table.number(row, k) if table.text(row, k) else None
            for k in ("sigmax", "sigmay", "sigmaz")
        )
        if (id := table.text(row, "id")) in points or not id:
            raise table.error(row, f"the id '{id}' is empty or repeated.")
        if max(map(abs, (x, y, z))) > 1e8 or any(
            s is not None and not 0 < s < 1e4 for s in (sx, sy, sz)
        ):
            raise table.error(row, "a coordinate is not on Earth, or a sigma is not positive.")
        points[id] = ControlPoint(id, (x, y, z), (sx, sy or sx, sz or sx))
    return list(points.values())


def read_marks(path: Path) -> list[Mark]:
    """Rows of id, image, column and row."""
    table, marks = _table(path, _MARKS), dict[tuple[str, str], Mark]()
    for row in table.rows:
        key = table.text(row, "id"), table.text(row, "image")
        if key in marks or not all(key):
            raise table.error(row, f"the mark of '{key[0]}' in '{key[1]}' is unnamed or repeated.")
        marks[key] = Mark(*key, (table.number(row, "column"), table.number(row, "row")), row.line)
    return list(marks.values())


def record_beside(orientation: Path) -> Path:
    """Where `orient` records how it made an orientation table."""
    return orientation.with_name(f"{orientation.stem}.adjustment.json")


def points_used_for(orientation: Path) -> list[tuple[float, float]]:
    """Easting and northing of the control and tie points, if `orient` made this table."""
    if not (path := record_beside(orientation)).is_file():
        return []
    try:
        return [
            (float(p["position"][0]), float(p["position"][1])) for p in read_json(path)["points"]
        ]
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path} is not the record of an adjustment.") from error
