"""The form as a spreadsheet of one page."""

import io
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import PageSetupProperties

from qc.formats.form.content import (
    FACTS,
    FORMAT_VERSION,
    TITLE,
    BlankForm,
    Question,
    ReturnedForm,
    returned_form,
)
from qc.formats.tables.workbooks import opened_workbook
from rules.errors import InputError
from rules.evidence.declaration import Declaration

# A row is a question, its answer, what is required, and the key by which the answer is found.
_WIDTHS = {"A": 46, "B": 28, "C": 28, "D": 18}
_ANSWER_TO_KEY = 2
_KEYS = {"format_version", *FACTS, *Declaration.model_fields}
_MOST_ROWS = 500
_TWO_LINES = 32
_BODY_SIZE = 11
_GREY = Font("Calibri", color="7B8590", size=9)
_TO_FILL_IN = PatternFill("solid", fgColor="FFF8D6")
_BOX = Border(*[Side("thin", "B8C0C8")] * 4)


def sheet_bytes(form: BlankForm) -> bytes:
    """The workbook."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Declaration"
    _heading(sheet, TITLE, size=16)
    _row(sheet, "Fill in the yellow cells, and return the file.").alignment = Alignment()
    _heading(sheet, "The delivery, from its tiles")
    for key, label in FACTS.items():
        if key in form.facts:
            _row(sheet, label, form.facts[key], None, key)
            sheet.cell(sheet.max_row, 2).alignment = Alignment(horizontal="left")
    _heading(sheet, "To be declared", "Answer", "Required")
    for question in form.questions:
        _ask(sheet, question)
    if form.enclosures:
        _heading(sheet, "Please also send")
    for enclosure in form.enclosures:
        _row(sheet, enclosure).alignment = Alignment()
    sheet.append([""])
    _row(sheet, "Version of the form", FORMAT_VERSION, None, "format_version").font = _GREY
    for column, width in _WIDTHS.items():
        sheet.column_dimensions[column].width = width
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.sheet_view.showGridLines = False
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _row(sheet: Any, *values: object) -> Any:
    """Add a row, and give its first cell."""
    sheet.append(values)
    cells = sheet[sheet.max_row]
    for cell in cells:
        cell.alignment = Alignment(horizontal="left", vertical="center", wrap_text=True)
        if isinstance(cell.value, str):
            cell.data_type = "s"  # a title that starts with = is no formula
    if len(values) == len(_WIDTHS):
        cells[-1].font = _GREY
    return cells[0]


def _heading(sheet: Any, *texts: str, size: int = _BODY_SIZE) -> None:
    if size == _BODY_SIZE:
        sheet.append([""])
    _row(sheet, *texts)
    for cell in sheet[sheet.max_row]:
        cell.font = Font("Calibri", bold=True, size=size)


def _ask(sheet: Any, question: Question) -> None:
    _row(sheet, question.text, None, question.requirement, question.key)
    sheet.row_dimensions[sheet.max_row].height = _TWO_LINES
    answer = sheet.cell(sheet.max_row, 2)
    answer.fill = _TO_FILL_IN
    answer.border = _BOX
    sheet.cell(sheet.max_row, 3).alignment = Alignment("left", "center", wrap_text=True, indent=1)
    if question.key.endswith("_day"):
        answer.number_format = "yyyy-mm-dd"
    if question.choices:
        choices = DataValidation(type="list", formula1=f'"{",".join(question.choices)}"')
        choices.add(answer)
        sheet.add_data_validation(choices)


def read_sheet_form(path: Path) -> ReturnedForm:
    """Answers are found by their keys, so rows may be added or moved. Raises `InputError`."""
    cells: dict[str, Any] = {}
    places: dict[str, str] = {}
    with opened_workbook(path) as book:
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            for number, row in enumerate(sheet.iter_rows(max_row=_MOST_ROWS), 1):
                for answer, beside in zip(row, row[_ANSWER_TO_KEY:], strict=False):
                    key = str(beside.value).strip()
                    if key in _KEYS and key in cells:
                        raise InputError(f"{path}, row {number}: {key} is on the form twice.")
                    if key in _KEYS:
                        cells[key] = _as_shown(answer)
                        places[key] = f", row {number}"
    return returned_form(path, cells, places)


def _as_shown(cell: Any) -> Any:
    """A spreadsheet stores 60 % as 0.6."""
    if isinstance(cell.value, int | float) and "%" in cell.number_format:
        return f"{100 * cell.value:.6g} %"
    return cell.value
