"""`--seamlines`"""

from pathlib import Path

import shapely

from qc.formats.seamlines import SeamPiece, read_seamlines
from qc.lot import Lot


def read(path: Path, lot: Lot) -> list[SeamPiece]:
    """The seam polygons or lines."""
    pieces = read_seamlines(path, lot.crs)
    lot.refuse_elsewhere(path, shapely.envelope([piece.geometry for piece in pieces]))
    return pieces
