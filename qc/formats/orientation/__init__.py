"""Exterior orientation: tables, PatB, and the JSON of orthority, OpenSfM and OpenDroneMap."""

from qc.formats.orientation.files import read_orientation, write_orientation
from qc.formats.orientation.poses import AngleUnit, Orientation, Pose, frame_key, frame_name
from qc.formats.orientation.rotations import Matrix, angles_of, rotation_from

__all__ = [
    "AngleUnit",
    "Matrix",
    "Orientation",
    "Pose",
    "angles_of",
    "frame_key",
    "frame_name",
    "read_orientation",
    "rotation_from",
    "write_orientation",
]
