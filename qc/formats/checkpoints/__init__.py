"""Tables of check points and of surveyed heights."""

from qc.formats.checkpoints.pairing import joined
from qc.formats.checkpoints.points import PointRow, PointTable
from qc.formats.checkpoints.reading import read_checkpoints, read_height_points

__all__ = ["PointRow", "PointTable", "joined", "read_checkpoints", "read_height_points"]
