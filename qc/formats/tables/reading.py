"""From a file to its tables: the cells, the header, the records, and their units."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from qc.formats.numbers import decimal_mark, is_number
from qc.formats.tables.cells import axis_shown, split_unit
from qc.formats.tables.choice import Choice, with_chosen
from qc.formats.tables.delimited import delimited_sheet
from qc.formats.tables.header import Parts, is_header, refuse_data_among_titles, take_apart
from qc.formats.tables.headings import Column, Fields, column_headed
from qc.formats.tables.layers import layer_sheet
from qc.formats.tables.positions import pairs_in
from qc.formats.tables.rows import PROBED_ROWS, Sheet
from qc.formats.tables.stated_crs import (
    StatedCrs,
    crs_in_prj_beside,
    crs_line_in,
    crs_named,
    inpho_project_beside,
)
from qc.formats.tables.stated_units import with_units
from qc.formats.tables.summaries import without_summaries
from qc.formats.tables.summary_signs import is_summary_word
from qc.formats.tables.survey_files import refuse_unread_formats, survey_sheet
from qc.formats.tables.table import NAME_THE_COLUMNS, Table
from qc.formats.tables.vocabulary import IDS, OPK, PLANAR, UNIT_COLUMNS, YPR, Role
from qc.formats.tables.words import plain
from qc.formats.tables.workbooks import workbook_sheets
from rules.errors import InputError
from rules.inputs import VECTOR_SUFFIXES
from rules.messages import joined, say
from rules.text import read_text

_MOST_ROWS_OF_FIGURES = 20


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


def read_table(path: Path, form: Form, choice: Choice, crs: StatedCrs | None = None) -> Table:
    """The one table of this form in a file. A given CRS takes the place of the file's."""
    tables = read_tables(path, form, choice, crs)
    if len(tables) > 1:
        raise several_sheets_error(tables)
    return tables[0]


def several_sheets_error(tables: Sequence[Table]) -> InputError:
    """The error for a workbook in which it is not clear what to read."""
    names = ", ".join(f"'{table.sheet}'" for table in tables)
    return InputError(
        f"{tables[0].path} has such a table on {len(tables)} sheets: {names}. "
        "Name one with --sheet, or join them."
    )


def read_tables(path: Path, form: Form, choice: Choice, crs: StatedCrs | None) -> list[Table]:
    """The tables of this form: one, or in a workbook one for each sheet that may be meant."""
    sheets = _sheets(path, form.fields)
    if choice.sheet is not None:
        return [_table(path, _sheet_named(path, sheets, choice.sheet), form, choice, crs)]
    filled = [sheet for sheet in sheets if sheet.rows]
    shown = [sheet for sheet in filled if not sheet.hidden]
    if len(filled) <= 1:
        return [_table(path, (filled or [Sheet([])])[0], form, choice, crs)]
    headed = [sheet for sheet in shown if _is_headed_as(path, sheet, form, choice)]
    of_records = [sheet for sheet in headed if not _holds_figures(path, sheet, form)]
    with_data = [sheet for sheet in shown if any(row.is_data for row in sheet.rows)]
    wanted = of_records or headed or with_data
    if not wanted or (len(wanted) > 1 and not headed):
        names = ", ".join(f"'{sheet.name}'" for sheet in filled)
        raise InputError(
            f"{path} shows no sheet with the needed columns. Name one of {names} with --sheet. "
            f"{NAME_THE_COLUMNS}"
        )
    tables = [_table(path, sheet, form, choice, crs) for sheet in wanted]
    unread = [sheet for sheet in filled if not any(sheet is one for one in wanted)]
    for sheet in unread:
        _refuse_continuation(tables[0], sheet, form)
    names_of_unread = [str(sheet.name) for sheet in unread]
    return [table.noting(*unread_sheets_notes(path, names_of_unread)) for table in tables]


def _refuse_continuation(table: Table, sheet: Sheet, form: Form) -> None:
    """A sheet without a header may hold the rest of the table."""
    if sheet.hidden or any(is_header(row, form.fields) for row in sheet.rows[:PROBED_ROWS]):
        return
    width = len(table.rows[0].cells)
    alike = [row for row in sheet.rows if row.is_data and len(row.cells) == width]
    if any(re.search(r"\d", row.filled[0]) and not is_summary_word(row.text) for row in alike):
        raise InputError(
            f"{table.path}: the sheet '{sheet.name}' has no header, and may continue "
            f"'{table.sheet}'. Join them, or name the one to read with --sheet."
        )


def unread_sheets_notes(path: Path, names: Sequence[str]) -> list[str]:
    """A note on the sheets that were passed over."""
    if not names:
        return []
    note = say(
        "table.unread-sheets",
        "Sheets not used in {file}: {sheets}.",
        file=path.name,
        sheets=", ".join(names),
    )
    return [note]


def _sheets(path: Path, fields: Fields) -> list[Sheet]:
    refuse_unread_formats(path)
    if path.suffix.lower() in VECTOR_SUFFIXES:
        return [layer_sheet(path, fields)]
    if (sheets := workbook_sheets(path)) is not None:
        return sheets
    decoded = read_text(path)
    sheet = survey_sheet(path, decoded.text)
    if sheet is None:
        sheet = delimited_sheet(path, decoded.text, lambda row: is_header(row, fields))
        sheet = replace(sheet, crs=crs_line_in(decoded.text))
    if decoded.encoding == "cp1252":
        note = say(
            "table.windows-1252",
            "{file} is not UTF-8, and is read as Windows-1252.",
            file=path.name,
        )
        sheet = replace(sheet, notes=(*sheet.notes, note))
    return [sheet]


def _sheet_named(path: Path, sheets: Sequence[Sheet], name: str) -> Sheet:
    if sheets and sheets[0].name is None:
        raise InputError(f"{path} is no workbook, so --sheet has no effect.")
    for sheet in sheets:
        if str(sheet.name).strip().casefold() == name.casefold():
            return sheet
    names = ", ".join(f"'{sheet.name}'" for sheet in sheets)
    raise InputError(f"{path} has no sheet '{name}'. It has {names}.")


def _is_headed_as(path: Path, sheet: Sheet, form: Form, choice: Choice) -> bool:
    """Whether a sheet has the form's columns. A fault in its rows is not passed over here."""
    if not any(is_header(row, form.fields) for row in sheet.rows[:PROBED_ROWS]):
        return False
    try:
        parts = take_apart(path, sheet, form.fields)
        return form.is_usable(_with_columns(_bare_table(path, sheet, parts), form, choice))
    except InputError:
        return False


def _holds_figures(path: Path, sheet: Sheet, form: Form) -> bool:
    """Whether a sheet is a short list of figures such as "Mean", and not of records."""
    parts = take_apart(path, sheet, form.fields)
    labels = [row.filled[0] for row in parts.data]
    numbered = sum(any(letter.isdigit() for letter in label) for label in labels)
    if len(labels) > _MOST_ROWS_OF_FIGURES or 2 * numbered >= len(labels):
        return False
    has_ids = any(column.name == "id" for column in parts.columns)
    return not has_ids or any(map(is_summary_word, labels))


def _bare_table(path: Path, sheet: Sheet, parts: Parts) -> Table:
    return Table(
        path=path,
        sheet=sheet.name,
        columns=tuple(parts.columns),
        header_line=parts.header.line if parts.header else None,
        rows=tuple(parts.data),
        titles=(*(row.text for row in parts.titles), *filter(None, [sheet.name])),
        crs=None,
        notes=sheet.notes,
    )


def _table(path: Path, sheet: Sheet, form: Form, choice: Choice, crs: StatedCrs | None) -> Table:
    parts = take_apart(path, sheet, form.fields)
    refuse_data_among_titles(path, parts)
    table = _with_decimal_mark(_bare_table(path, sheet, parts), form)
    table = _with_columns(table, form, choice)
    if not sheet.listed:
        table = _with_records_only(table, form)
    if sheet.name is None:
        _refuse_long_rows(table, parts)
    table = with_units(_with_crs(table, sheet, crs))
    _refuse_unplaced_unit(table, sheet)
    return table


def _with_columns(table: Table, form: Form, choice: Choice) -> Table:
    if choice.columns:
        table = table.changing(with_chosen(table.path, table.columns, choice.columns, form.fields))
    elif table.header_line is None:
        headings = form.by_position(table)
        table = table.changing(
            column_headed(index, heading, form.fields) for index, heading in enumerate(headings)
        )
        note = say(
            "table.no-header",
            "{file} has no header, and is read as {columns}.",
            file=table.path.name,
            columns=joined(headings),
        )
        table = table.noting(note)
    return table.changing(_as_its_cells_show(table, column) for column in table.columns)


def _as_its_cells_show(table: Table, column: Column) -> Column:
    """A coordinate such as 55°56'42"N is a latitude, whatever its heading."""
    if column.name in PLANAR and (axis := axis_shown(table.rows[0][column.index])):
        return replace(column, name=axis)
    return column


def _with_decimal_mark(table: Table, form: Form) -> Table:
    numeric = {*PLANAR, *OPK, *YPR, *form.numbers, "height", "sigma"}
    columns = [column for column in table.columns if column.name in numeric] or table.columns[1:]
    cells = [split_unit(row[column.index])[0] for row in table.rows for column in columns]
    if decimal := decimal_mark(cells):
        return replace(table, decimal=decimal)
    if not any("," in cell and is_number(cell) for cell in cells):
        return table
    note = say(
        "table.decimal-comma",
        "In {file}, a comma in a number is read as the decimal mark.",
        file=table.path.name,
    )
    return replace(table, decimal=",").noting(note)


def _with_records_only(table: Table, form: Form) -> Table:
    """Without summaries. A first column that we do not know is the id, if it can be one."""
    pairs = [pair for pair in pairs_in(table) if pair.role is not Role.SIGMA]
    pairs.sort(key=lambda pair: (pair.doubt[:2], pair.role is Role.RESIDUAL))
    columns = table.named(*form.numbers)
    placed = bool(pairs) and pairs[0].role is not Role.RESIDUAL
    if not columns:
        clear = [pair for pair in pairs if pair.doubt[:2] == pairs[0].doubt[:2]]
        columns = [column for pair in clear for column in (pair.first, pair.second)]
    label = table.first("image", "id")
    if label is None and table.columns[0].name is None:
        label = table.columns[0]
    table = without_summaries(table, label, columns, placed)
    if label and label.name is None:
        ids = [row[0] for row in table.rows]
        if all(ids) and len(set(ids)) == len(ids):
            table = table.changing([replace(label, name="id")])
    return table


def _refuse_long_rows(table: Table, parts: Parts) -> None:
    width = max(len(table.columns), parts.header.width if parts.header else 0)
    for row in table.rows:
        extra = row.cells[len(table.columns) : width]
        # Without a header, some points may have a code and others none.
        is_code = parts.header is None and not any(map(is_number, row.cells[width:]))
        if (len(row.cells) > width and not is_code) or (extra and is_number(extra[0])):
            cause = f"there are {len(row.cells)} cells, but the table has {len(table.columns)} "
            hint = "columns. Decimal commas need semicolons or tabs between the cells."
            raise table.error(row, cause + hint)


def _with_crs(table: Table, sheet: Sheet, given: StatedCrs | None) -> Table:
    if given:
        return replace(table, crs=given)
    stated = sheet.crs or crs_line_in("\n".join(table.titles))
    own = crs_named(stated) if stated else None
    if table.path.suffix.lower() in VECTOR_SUFFIXES:
        return replace(table, crs=own)
    beside = crs_in_prj_beside(table.path)
    if own and beside and own.crs != beside.crs:
        raise InputError(f"{table.path} says {own.crs}, but the .prj beside it {beside.crs}.")
    return replace(table, crs=beside or own).noting(*inpho_notes(table.path))


def inpho_notes(path: Path) -> list[str]:
    """A note on a `.prj` beside a table that is no CRS."""
    project = inpho_project_beside(path)
    if project is None:
        return []
    note = say(
        "table.inpho-project",
        "{file} is an Inpho project and no CRS; it is not used.",
        file=project.name,
    )
    return [note]


def _refuse_unplaced_unit(table: Table, sheet: Sheet) -> None:
    unit = sheet.unplaced_unit
    lengths = [c for c in table.columns if c.role is Role.RESIDUAL or c.name == "sigma"]
    if unit == "ft":
        lengths += table.named(*PLANAR, "height")
    if unit and any(column.name and column.unit is None for column in lengths):
        raise table.error(
            None,
            f"some cells are shown in {unit}, and this file format does not tell us which. "
            "Put the units in the headings, or save the file as .xlsx.",
        )
