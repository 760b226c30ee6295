"""`--clouds`"""

from pathlib import Path

import shapely

from qc.formats.regions import OBSCURED, read_regions
from qc.lot import Lot


def read(path: Path, lot: Lot) -> dict[str, shapely.Geometry]:
    """The obscured ground, by class. An empty file says that there is none."""
    obscured = read_regions(path, lot.crs, OBSCURED)
    outlined = shapely.union_all(list(obscured.values()))
    if not (lot.growing or outlined.is_empty):
        lot.refuse_elsewhere(path, [outlined])
    return obscured
