"""What a reader tells of the kind of table that it wants."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from qc.formats.tables.headings import Fields
from qc.formats.tables.table import Table
from qc.formats.tables.vocabulary import IDS, UNIT_COLUMNS
from qc.formats.tables.words import plain


@dataclass(frozen=True)
class Form:
    """A kind of table. The shared vocabulary gives it ids, coordinates, angles and times."""

    aliases: Mapping[str, Sequence[str]]  # the headings of its own fields
    is_usable: Callable[[Table], bool]  # which picks its sheet in a workbook
    by_position: Callable[[Table], Sequence[str]]  # the headings of a table that has none
    numbers: Sequence[str] = ()  # its own fields that every record has a number in

    @cached_property
    def fields(self) -> Fields:
        """Its fields, by the plain names of their headings."""
        fields = dict.fromkeys(IDS, "id") | dict.fromkeys(UNIT_COLUMNS, "unit")
        for field, names in self.aliases.items():
            fields |= {plain(name): field for name in (field, *names)}
        return fields
