"""`--exempt`"""

from pathlib import Path

import shapely

from qc.formats.regions import EXEMPT, read_regions
from qc.lot import Lot


def read(path: Path, lot: Lot) -> dict[str, shapely.Geometry]:
    """Water, snow and forest."""
    return read_regions(path, lot.crs, EXEMPT)
