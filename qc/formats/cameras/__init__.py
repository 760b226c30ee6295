"""Camera calibrations."""

from qc.formats.cameras.camera import Camera
from qc.formats.cameras.files import read_cameras
from qc.formats.cameras.keyed import scans_text

__all__ = ["Camera", "read_cameras", "scans_text"]
