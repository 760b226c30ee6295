"""`--area`"""

from pathlib import Path

import shapely

from qc.formats.vectors import read_area
from qc.lot import Lot


def read(path: Path, lot: Lot) -> shapely.Geometry:
    """The ordered area. A growing lot is held to it even before a tile lies in it."""
    area = read_area(path, lot.crs)
    if not lot.growing:
        lot.refuse_elsewhere(path, [area])
    return area
