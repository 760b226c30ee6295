"""The one reader of tables: delimited text and spreadsheets, as people save them."""

import csv
import io
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import shapely

from qc.formats.numbers import decimal_mark, is_number, parse_number
from qc.formats.vectors import read_features
from rules.errors import InputError
from rules.inputs import VECTOR_SUFFIXES
from rules.messages import Wording, joined, say
from rules.text import MAX_TEXT_BYTES, read_text

MAX_ROWS = 1_000_000
_PROBED_ROWS = 200
_MILLIMETRES = {None: 1.0, "mm": 1.0, "m": 1000.0, "cm": 10.0, "um": 0.001}
_UNITS = "m|cm|mm|um|ft|px|deg|degrees|gon|grad|rad|radians"


@dataclass(frozen=True)
class Row:
    """The trimmed cells of one line."""

    line: int
    cells: tuple[str, ...]

    def __getitem__(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Column:
    """Where a field is, and the unit that its heading names."""

    index: int
    heading: str
    unit: str | None = None


@dataclass(frozen=True)
class Table:
    """The data rows of a table, and its columns by field name. No header: no columns."""

    path: Path
    columns: dict[str, Column]
    header_line: int | None
    unused_headings: tuple[str, ...]
    rows: tuple[Row, ...]
    decimal: str
    notes: tuple[str, ...]

    def error(self, row: Row | None, cause: str) -> InputError:
        """An error at a row, or else at the header."""
        line = row.line if row else self.header_line or self.rows[0].line
        return InputError(f"{self.path}, line {line}: {cause}")

    def headerless_note(self) -> Wording:
        """How the columns were taken, in a table that does not name them."""
        return say(
            "table.no-header",
            "{file} has no header, and is read as {columns}.",
            file=self.path.name,
            columns=joined(self.columns),
        )

    def text(self, row: Row, field: str) -> str:
        """A cell; empty if the table has no such column."""
        return row[self.columns[field].index] if field in self.columns else ""

    def number(self, row: Row, field: str) -> float:
        """A cell that must be a number."""
        cell, heading = self.text(row, field), self.columns[field].heading
        value = parse_number(cell, self.decimal)
        if value is not None:
            return value
        if not cell:
            raise self.error(row, f"{heading} is empty; fill it in or remove the row.")
        mixed = f" with the decimal mark '{self.decimal}' of the other rows" * is_number(cell)
        raise self.error(row, f"{heading} is '{cell[:40]}', which is not a number{mixed}.")


def read_table(path: Path, aliases: Mapping[str, Sequence[str]]) -> Table:
    """Read a table whose headings, if it has any, are among the aliases of some fields.

    The header is the last row above the data that names two fields. Titles, comments and empty
    rows are passed over.
    """
    fields = {_plain(alias): field for field, names in aliases.items() for alias in (field, *names)}

    def names_fields(row: Row) -> bool:
        return len({fields.get(_heading(cell)[0]) for cell in row.cells} - {None}) >= 2

    notes: list[str] = []
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        rows = _sheet_rows(path, names_fields)
    elif path.suffix.lower() in VECTOR_SUFFIXES:
        rows = _feature_rows(path, lambda cell: fields.get(_heading(cell)[0]))
    else:
        rows = _text_rows(path, notes, names_fields)
    header, data = _split_off_header(path, rows, names_fields)

    columns: dict[str, Column] = {}
    unused = []
    for index, cell in enumerate(header.cells if header else ()):
        name, unit = _heading(cell)
        field = fields.get(name)
        if field is None or (field in columns and field == "id"):
            unused += [cell] if cell else []
        elif field in columns:
            cause = f"both '{columns[field].heading}' and '{cell}' mean {field}; rename one."
            raise InputError(f"{path}, line {header.line if header else 1}: {cause}")
        else:
            columns[field] = Column(index, cell.lstrip("# "), unit)

    numeric = [c.index for f, c in columns.items() if f != "id"] or range(1, len(data[0].cells))
    cells = [row[index] for row in data for index in numeric]
    decimal = decimal_mark(cells)
    if decimal is None:
        decimal = "," if any("," in cell and is_number(cell) for cell in cells) else "."
        if decimal == ",":
            notes.append(
                say(
                    "table.decimal-comma",
                    "In {file}, a comma in a number is read as the decimal mark.",
                    file=path.name,
                )
            )
    line = header.line if header else None
    return Table(path, columns, line, tuple(unused), tuple(data), decimal, tuple(notes))


def is_summary(label: str) -> bool:
    """Whether a row's label marks a spreadsheet's total or mean."""
    words = r"totalt?|summa|sum|i alt|yhteensä|mean|average|middel|medel|rmse?|std|min|max"
    return bool(re.fullmatch(rf"({words})\W*", label, re.IGNORECASE))


def _plain(name: str) -> str:
    """A name without case, accents, spaces or punctuation."""
    name = name.casefold().replace("ø", "o").replace("æ", "ae").replace("δ", "d").replace("∆", "d")
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", name))


def _heading(cell: str) -> tuple[str, str | None]:
    """The name and the unit in a heading such as `Easting (m)` or `dx_cm`."""
    cell = cell.casefold().replace("µ", "u").replace("μ", "u").replace("°", "deg").strip()
    if found := re.fullmatch(rf"(.+?)(?:[\[(]([^\[\]()]*)[\])]|[_ /,]({_UNITS}))", cell):
        return _plain(found[1]), _plain(found[2] or found[3] or "") or None
    return _plain(cell), None


def _is_comment(row: Row) -> bool:
    """`# note` is a comment, but `#12, 0.1, 0.2` is a point called #12, and `#REF!` an error."""
    first = next(cell for cell in row.cells if cell)
    labelled = re.fullmatch(r"#\d+|#[A-ZÆÄ/0]+[!?]|#N/A", first) and _is_data(row)
    return first.startswith(("#", "//")) and not labelled


def _is_data(row: Row) -> bool:
    numbers = sum(map(is_number, row.cells))
    return numbers >= 2 and 3 * numbers >= sum(map(bool, row.cells))


def _with_units(header: Row, data: list[Row]) -> tuple[Row, list[Row]]:
    """A row of units below the header belongs to it."""
    units = [cell.strip("[]()-– ") for cell in data[0].cells] if data else []
    if not any(units) or not all(re.fullmatch(f"{_UNITS}|µm|°|", unit) for unit in units):
        return header, data
    units += [""] * len(header.cells)
    cells = (
        f"{cell} [{unit}]" if unit else cell
        for cell, unit in zip(header.cells, units, strict=False)
    )
    return Row(header.line, tuple(cells)), data[1:]


def _split_off_header(
    path: Path, rows: list[Row], names_fields: Callable[[Row], bool]
) -> tuple[Row | None, list[Row]]:
    start = next((i for i, row in enumerate(rows[:_PROBED_ROWS]) if names_fields(row)), None)
    if start is None:
        body = [row for row in rows if not _is_comment(row)]
        first = next((i for i, row in enumerate(body) if _is_data(row)), len(body))
        if 0 < first < len(body) and len(body[first - 1].cells) == len(body[first].cells):
            # A heading for every column, none of them known: let the caller say what it needs.
            return body[first - 1], body[first:]
        header, data, above = None, body[first:], body[:first]
    else:
        while start + 1 < len(rows) and _is_comment(rows[start]) and names_fields(rows[start + 1]):
            start += 1
        header, above = rows[start], [row for row in rows[:start] if not _is_comment(row)]
        data = [r for r in rows[start + 1 :] if not _is_comment(r) and r.cells != header.cells]
        header, data = _with_units(header, data)
    if not data:
        raise InputError(
            f"{path}, line {rows[-1].line if rows else 1}: the table has no data rows."
        )
    width = (
        len(header.cells) if header else Counter(len(r.cells) for r in data).most_common(1)[0][0]
    )
    for row in above:
        # A title has words. A label and nothing but numbers is a row of the table.
        if len(row.cells) > 1 + bool(header) and all(map(is_number, row.cells[1:])):
            cause = "stands above the header" if header else "is incomplete"
            raise InputError(
                f"{path}, line {row.line}: this row {cause}; mend it, or start it with #."
            )
    for row in data:
        if len(row.cells) > width:
            cause = f"there are {len(row.cells)} cells, but the table has {width} columns."
            hint = "Decimal commas need semicolons or tabs between the cells."
            raise InputError(f"{path}, line {row.line}: {cause} {hint}")
    return header, data


def _row(path: Path, line: int, cells: Sequence[str]) -> Iterator[Row]:
    """The row, unless it is empty."""
    if line > MAX_ROWS:
        raise InputError(f"{path} has more than {MAX_ROWS:,} rows, which is the limit.")
    trimmed = [unicodedata.normalize("NFC", cell).strip().strip("\u200b\ufeff") for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    if trimmed:
        yield Row(line, tuple(trimmed))


def _text_rows(path: Path, notes: list[str], names_fields: Callable[[Row], bool]) -> list[Row]:
    decoded = read_text(path)
    if decoded.encoding == "cp1252":
        notes.append(
            say(
                "table.windows-1252",
                "{file} is not UTF-8, and is read as Windows-1252.",
                file=path.name,
            )
        )
    text = decoded.text
    if declared := re.match(r'"?sep=(.)"?\n', text):
        return list(_split(path, "\n" + text[declared.end() :], declared[1]))

    probe = "\n".join(text.split("\n", _PROBED_ROWS)[:_PROBED_ROWS])

    def merit(separator: str) -> tuple[bool, int]:
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(_split(path, probe, separator))
        # A wrong separator leaves the right one inside the cells.
        clean = [
            r
            for r in rows
            if _is_data(r) and not re.search(r"[;\t|]|\d,(\n| )", "\n".join(r.cells))
        ]
        return any(map(names_fields, rows)), len(clean)

    return list(_split(path, text, max(("\t", ";", "|", "  ", " ", ","), key=merit)))


def _split(path: Path, text: str, separator: str) -> Iterator[Row]:
    if not separator.strip(" "):
        # Two spaces or more part aligned columns, whose cells may hold single spaces.
        cell = r"\S+(?: \S+)*" if len(separator) > 1 else r"\"[^\"]*\"|'[^']*'|\S+"
        for number, raw in enumerate(text.split("\n"), 1):
            cells = re.findall(cell, re.sub(r"^(\s*#+) +(?=\D)|[ ]+(?=[\[(])", r"\1", raw))
            ruled = re.fullmatch(r"[\s\-=_]*", raw)
            yield from () if ruled else _row(path, number, [c.strip("\"'") for c in cells])
        return
    # A lone quotation mark in a comment must not swallow the rows below it.
    text = re.sub(r"(?m)^\s*?#.*$", lambda comment: comment[0].replace('"', ""), text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t")
    line = 1
    try:
        for cells in reader:
            if sum(cell.count("\n") for cell in cells) > 0 and _swallows_rows(cells, separator):
                raise InputError(f"{path}, line {line}: a quotation mark is never closed.")
            yield from _row(path, line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}.") from error


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a quoted cell of several lines holds what look like rows of the table."""
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(_is_data(Row(0, tuple(line.split(separator)))) for line in lines)


@contextmanager
def opened_workbook(path: Path) -> Iterator[Any]:
    """A spreadsheet's values. A fault in it, also one met in the block, is an `InputError`."""
    import openpyxl

    try:
        with path.open("rb") as file:
            members = zipfile.ZipFile(file).infolist()
            if sum(member.file_size for member in members) > MAX_TEXT_BYTES:
                raise InputError(f"{path} unpacks to over {MAX_TEXT_BYTES >> 20} MB, the limit.")
            yield openpyxl.load_workbook(file, read_only=True, data_only=True)
    except (OSError, KeyError, ValueError, SyntaxError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} cannot be read as a spreadsheet: {error}.") from error


def _sheet_rows(path: Path, names_fields: Callable[[Row], bool]) -> list[Row]:
    """The sheet with a known header, or else the first with anything in it."""
    sheets = []
    with opened_workbook(path) as book:
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            lines = enumerate(sheet.iter_rows(values_only=True), 1)
            sheets.append([r for n, cells in lines for r in _row(path, n, _as_text(cells))])
    named = [rows for rows in sheets if any(map(names_fields, rows[:_PROBED_ROWS]))]
    if len(named) > 1:
        raise InputError(f"{path} has such a table on {len(named)} sheets; join them, or keep one.")
    return next((rows for rows in (*named, *sheets) if rows), [])


def _feature_rows(path: Path, field_of: Callable[[str], str | None]) -> list[Row]:
    """A layer's attributes. Its points give the position, unless the attributes do."""
    features = read_features(path, None)
    keys = list(dict.fromkeys(key for feature in features for key in feature.properties))
    named = set(map(field_of, keys))
    axes = ("x", "y") if "ortho_x" in named else ("easting", "northing")
    placed = bool(named & {"x", "easting"})
    raised = all(f.heights for f in features) and field_of("height") not in {*named, None}
    rows = list(_row(path, 1, [*keys, *axes * (not placed), *["height"] * raised]))
    for line, feature in enumerate(features, 2):
        position = shapely.get_coordinates(feature.geometry).ravel().tolist()
        if not placed and len(position) != 2:
            raise InputError(f"{path}: feature {line - 1} is not one point.")
        values = [
            None if (value := feature.properties.get(key)) != value else value for key in keys
        ]
        values += [*position * (not placed), *(feature.heights or ())[:raised]]
        rows += _row(
            path,
            line,
            _as_text([int(v) if isinstance(v, float) and v.is_integer() else v for v in values]),
        )
    return rows


def _as_text(values: Sequence[object]) -> list[str]:
    return ["" if value is None else str(value) for value in values]


def read_numbers(
    path: Path, aliases: Mapping[str, Sequence[str]], in_mm: Sequence[str] = ()
) -> list[list[float]]:
    """A table that must have a number for each of some fields, as rows in their order."""
    table = read_table(path, {"id": ("point", "step", "name"), **aliases})
    if missing := [field for field in aliases if field not in table.columns]:
        raise table.error(None, f"there is no column for {', '.join(missing)}.")
    scales = dict.fromkeys(aliases, 1.0)
    for field in in_mm:
        if (column := table.columns[field]).unit not in _MILLIMETRES:
            raise table.error(None, f"'{column.heading}' must be in m, cm, mm or µm.")
        scales[field] = _MILLIMETRES[column.unit]
    return [[table.number(row, field) * scales[field] for field in aliases] for row in table.rows]
