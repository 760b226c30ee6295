"""Writing and reading a form, by its file's ending."""

from pathlib import Path

from qc.formats import atomic
from qc.formats.form.as_toml import read_toml_form, toml_bytes
from qc.formats.form.content import BlankForm, ReturnedForm
from rules.errors import InputError
from rules.text import read_toml


def is_sheet(path: Path) -> bool:
    """Whether a form is a spreadsheet, and not TOML. Any other ending is an error."""
    if path.suffix.lower() not in (".xlsx", ".toml"):
        raise InputError(f"{path} must end in .xlsx or .toml to be a producer's form.")
    return path.suffix.lower() == ".xlsx"


def is_form(path: Path) -> bool:
    """Whether a file that was given as something else seems to be a form."""
    try:
        return path.suffix.lower() == ".xlsx" or "answers" in read_toml(path)
    except InputError:
        return False


def write_form(path: Path, form: BlankForm) -> None:
    """Write a form to fill in."""
    from qc.formats.form.as_sheet import sheet_bytes  # openpyxl is slow to load

    atomic.write_bytes(path, sheet_bytes(form) if is_sheet(path) else toml_bytes(form))


def read_form(path: Path) -> ReturnedForm:
    """Read a form that came back. Raises `InputError`."""
    from qc.formats.form.as_sheet import read_sheet_form

    return read_sheet_form(path) if is_sheet(path) else read_toml_form(path)
