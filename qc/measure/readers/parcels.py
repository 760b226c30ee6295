"""`--parcels`"""

from pathlib import Path

import shapely

from qc.formats.vectors import read_features
from qc.lot import Lot
from rules.errors import InputError


def read(path: Path, lot: Lot) -> tuple[shapely.Geometry, ...]:
    """The fields, each as one polygon."""
    shapes = [feature.geometry for feature in read_features(path, lot.crs)]
    parts = shapely.get_parts(shapely.make_valid(shapes))
    parcels = tuple(part for part in parts if part.area)
    if not parcels:
        raise InputError(f"{path} holds no polygon.")
    lot.refuse_elsewhere(path, shapely.envelope(parcels))
    return parcels
