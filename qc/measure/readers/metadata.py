"""`--metadata`"""

from pathlib import Path

from qc.formats.product_metadata import read_metadata
from qc.lot import Lot
from rules.evidence.product import Metadata


def read(path: Path, lot: Lot) -> Metadata:
    """The product and delivery metadata. What is wrong with it is a finding."""
    return read_metadata(path)
