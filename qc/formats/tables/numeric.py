"""Tables that hold nothing but a few named numbers in each row, such as a scanner's tests."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from qc.formats.tables.choice import NO_CHOICE
from qc.formats.tables.form import Form
from qc.formats.tables.reading import read_table
from qc.formats.tables.table import Table
from qc.formats.tables.units import METRES


def read_numbers(
    path: Path, aliases: Mapping[str, Sequence[str]], in_mm: Sequence[str] = ()
) -> tuple[list[list[float]], tuple[str, ...]]:
    """Each row's numbers in the order of the fields, and notes on what was assumed."""

    def by_position(table: Table) -> list[str]:
        raise table.lacking(list(aliases))

    def is_usable(table: Table) -> bool:
        return all(table.named(field) for field in aliases)

    form = Form({"id": ("step",), **aliases}, is_usable, by_position, numbers=tuple(aliases))
    table = read_table(path, form, NO_CHOICE)
    columns = [column for field in aliases if (column := table.only(field))]
    if len(columns) < len(aliases):
        raise table.lacking([field for field in aliases if not table.named(field)])
    rows = []
    for row in table.rows:
        numbers = [
            table.metres(row, column) / METRES["mm"]
            if column.name in in_mm and column.unit
            else table.number(row, column)
            for column in columns
        ]
        rows.append(numbers)
    return rows, table.notes
