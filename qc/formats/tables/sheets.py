"""Telling the formats of a table's file apart."""

from dataclasses import replace
from pathlib import Path

from qc.formats.tables.delimited import delimited_sheet
from qc.formats.tables.header import is_header
from qc.formats.tables.headings import Fields
from qc.formats.tables.layers import layer_sheet
from qc.formats.tables.rows import Sheet
from qc.formats.tables.stated_crs import (
    crs_line_in,
)
from qc.formats.tables.survey_files import refuse_unread_formats, survey_sheet
from qc.formats.tables.workbooks import workbook_sheets
from rules.inputs import VECTOR_SUFFIXES
from rules.messages import say
from rules.text import read_text


def sheets_of(path: Path, fields: Fields) -> list[Sheet]:
    """Each sheet of a workbook. Any other file has one."""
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
