"""`--metadata`"""

from pathlib import Path

from qc.formats.form.files import is_form
from qc.formats.product_metadata import read_metadata
from qc.lot import Lot
from rules.errors import InputError
from rules.evidence.product import Metadata


def read(path: Path, lot: Lot) -> Metadata:
    """The product and delivery metadata. What is wrong with it is a finding."""
    if is_form(path):
        raise InputError(f"{path} looks like the producer's form; give it as --declaration.")
    return read_metadata(path)
