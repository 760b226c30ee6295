"""The cells of a file, before anything is known about what they mean."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from qc.formats.tables.cells import is_value
from rules.errors import InputError

MAX_ROWS = 1_000_000
PROBED_ROWS = 200


@dataclass(frozen=True)
class Row:
    """The trimmed cells of one line, without the empty ones at its end."""

    line: int
    cells: tuple[str, ...]
    width: int = 0  # with those empty cells

    def __getitem__(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    @property
    def text(self) -> str:
        """The row as one line of text."""
        return " ".join(self.filled)

    @property
    def is_data(self) -> bool:
        """Whether it has too many numbers for a title or a header."""
        values = sum(map(is_value, self.cells))
        return values >= 2 and 3 * values >= len(self.filled)


@dataclass(frozen=True)
class Sheet:
    """A text file, a layer, or one sheet of a workbook."""

    rows: Sequence[Row]
    name: str | None = None
    hidden: bool = False
    lined_up: bool = True  # not where spaces part the cells, so that empty ones vanish
    listed: bool = False  # by a format in which every row is a point
    crs: str | None = None  # as the file states it
    unplaced_unit: str | None = None  # that of a cell format whose cells are unknown
    notes: tuple[str, ...] = ()


def rows_from(path: Path, lines: Iterable[tuple[int, Sequence[object]]]) -> Iterator[Row]:
    """The rows that are not empty, from numbered lines of values."""
    for line, values in lines:
        if line > MAX_ROWS:
            raise InputError(f"{path} has more than {MAX_ROWS:,} rows, which is the limit.")
        cells = [_as_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, tuple(cells), len(values))


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))  # the point 101 is not called 101.0
    return unicodedata.normalize("NFC", str(value)).strip().strip("\u200b\ufeff")
