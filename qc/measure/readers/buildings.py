"""`--buildings`"""

from pathlib import Path

import shapely

from qc.formats.vectors import read_features
from qc.lot import Lot


def read(path: Path, lot: Lot) -> tuple[shapely.Geometry, ...]:
    """The footprints."""
    shapes = [feature.geometry for feature in read_features(path, lot.crs)]
    return tuple(shapely.make_valid(shapes))
