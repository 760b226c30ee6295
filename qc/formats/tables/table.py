"""A table whose header has been read: its columns, its rows, and the values in them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from qc.formats.numbers import is_number, parse_number
from qc.formats.tables.cells import sexagesimal, split_unit
from qc.formats.tables.headings import Column
from qc.formats.tables.rows import Row
from qc.formats.tables.stated_crs import StatedCrs
from qc.formats.tables.units import DEGREES, METRES
from rules.errors import InputError
from rules.messages import say

NAME_THE_COLUMNS = "Name the columns with --columns."


@dataclass(frozen=True)
class Table:
    """The data rows of a table, and what is known of its columns."""

    path: Path
    sheet: str | None
    columns: tuple[Column, ...]
    header_line: int | None
    rows: tuple[Row, ...]
    titles: tuple[str, ...]
    crs: StatedCrs | None
    notes: tuple[str, ...]
    decimal: str = "."

    def error(self, row: Row | None, cause: str) -> InputError:
        """An error at a row, or else at the header."""
        line = row.line if row else self.header_line or self.rows[0].line
        sheet = f", sheet '{self.sheet}'" if self.sheet else ""
        return InputError(f"{self.path}{sheet}, line {line}: {cause}")

    def lacking(self, names: Sequence[str]) -> InputError:
        """The error for columns that the table must have."""
        return self.error(None, f"there is no column for {', '.join(names)}. {NAME_THE_COLUMNS}")

    def noting(self, *notes: str) -> "Table":
        """The table with more notes."""
        return replace(self, notes=(*self.notes, *notes))

    def changing(self, columns: Iterable[Column]) -> "Table":
        """The table with some of its columns replaced."""
        changed = {column.index: column for column in columns}
        return replace(self, columns=tuple(changed.get(own.index, own) for own in self.columns))

    def named(self, *names: str) -> list[Column]:
        """The columns with any of these names."""
        return [column for column in self.columns if column.name in names]

    def first(self, *names: str) -> Column | None:
        """The first column with the first of these names that the table has."""
        return next((column for name in names for column in self.named(name)), None)

    def only(self, name: str) -> Column | None:
        """The column with a name that must not occur twice."""
        found = self.named(name)
        if len(found) > 1:
            headings = f"both '{found[0].heading}' and '{found[1].heading}'"
            raise self.error(None, f"{headings} mean {name}. {NAME_THE_COLUMNS}")
        return found[0] if found else None

    def is_empty(self, column: Column) -> bool:
        """Whether no row has anything in a column."""
        return not any(row[column.index] for row in self.rows)

    def value(self, row: Row, column: Column) -> float | None:
        """The number in a cell, without its unit; None if it holds none."""
        cell = row[column.index]
        number = parse_number(split_unit(cell)[0], self.decimal)
        if number is None and column.name in ("longitude", "latitude"):
            return sexagesimal(cell)
        return number

    def values(self, column: Column) -> list[float]:
        """The numbers in a column."""
        found = (self.value(row, column) for row in self.rows)
        return [value for value in found if value is not None]

    def number(self, row: Row, column: Column) -> float:
        """A cell that must be a number."""
        value = self.value(row, column)
        if value is not None:
            return value
        cell = row[column.index]
        if not cell:
            raise self.error(row, f"{column.heading} is empty; fill it in or remove the row.")
        cause = f"{column.heading} is '{cell[:40]}', which is not a number"
        if is_number(cell):
            cause += f" with the decimal mark '{self.decimal}' of the other rows"
        raise self.error(row, f"{cause}.")

    def metres(self, row: Row, column: Column) -> float:
        """A length. Where no unit is stated, it is in metres."""
        return self._converted(row, column, METRES, "m, cm, mm or ft")

    def degrees(self, row: Row, column: Column) -> float:
        """An angle. Where no unit is stated, it is in degrees."""
        if column.unit != "dms":
            return self._converted(row, column, DEGREES, "deg, gon or rad")
        if is_number(row[column.index]):
            cause = "packs degrees, minutes and seconds in one number; put spaces between them."
            raise self.error(row, f"{column.heading} {cause}")
        return self.number(row, column)

    def _converted(self, row: Row, column: Column, factors: dict[str, float], units: str) -> float:
        number = self.number(row, column)
        unit = split_unit(row[column.index])[1] or column.unit
        if unit is None:
            return number
        if unit not in factors:
            raise self.error(None, f"'{column.heading}' must be in {units}.")
        return number * factors[unit]

    def unused_notes(self, used: Sequence[Column | None]) -> list[str]:
        """A note on the columns that have a heading, but were not read."""
        taken = {column.index for column in used if column}
        unused = [c.heading for c in self.columns if c.heading and c.index not in taken]
        if not unused or self.header_line is None:
            return []
        note = say(
            "checkpoints.unused-columns",
            "Columns not used in {file}: {columns}.",
            file=self.path.name,
            columns=", ".join(unused),
        )
        return [note]


def text_in(row: Row, column: Column | None) -> str:
    """A cell; empty if the table has no such column."""
    return row[column.index] if column else ""
