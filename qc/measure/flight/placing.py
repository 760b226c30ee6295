"""From a pose in the orientation's CRS to a frame in ours."""

from dataclasses import replace

import numpy as np

from qc.engine.frame import Frame
from qc.engine.stretch import is_stretched, local_ground, stretch_at
from qc.formats.cameras import Camera
from qc.formats.crs import is_in_metres, transformer, unit_m_of
from qc.formats.orientation import Orientation, Pose
from rules.errors import InputError
from rules.evidence.header import Crs

_BASELINE = 100  # in the CRS's unit: over this, the turn and scale between two CRSs are found


def heights_are_in_doubt(orientation: Orientation, crs: Crs | None) -> bool:
    """Beside coordinates in feet, a height without a unit may be in feet or in metres."""
    grid = orientation.crs or crs
    return not (orientation.heights_stated or grid is None or is_in_metres(grid))


def frame_in(crs: Crs | None, pose: Pose, camera: Camera, pose_crs: Crs | None) -> Frame:
    """A frame in our CRS. The turn and scale between two CRSs are taken at the camera."""
    x, y, z = pose.position
    frame = Frame(camera, (x, y, z), pose.rotation.T)
    if crs is None:
        return frame
    pose_crs = pose_crs or crs
    if pose_crs.geographic:
        raise InputError(f"its orientation must be in a map grid, and not in {pose_crs}.")
    east, north = x, y
    to_ground = np.eye(3)  # from offsets in our CRS to metres along the orientation's axes
    if pose_crs != crs:
        # The camera, a point east of it and a point north of it.
        move = transformer(pose_crs, crs).transform
        moved = np.array(move([x, x + _BASELINE, x], [y, y, y + _BASELINE]))
        east, north = moved[:, 0].tolist()
        to_ground[:2, :2] = np.linalg.inv((moved[:, 1:] - moved[:, :1]) / _BASELINE)

    pose_is_stretched = is_stretched(pose_crs, x, y)
    if not crs.geographic and (pose_is_stretched or is_stretched(crs, east, north)):
        ground = local_ground(crs, east, north, axes=pose_crs)
        to_ground[:2, :2] = ground.linear
        frame = replace(frame, bend=ground.bend)
    if not pose_is_stretched:
        to_ground[:2, :2] *= unit_m_of(pose_crs)
    return replace(
        frame,
        position=(east, north, z),
        to_camera=frame.to_camera @ to_ground,
        stretch=stretch_at(crs, east, north) * unit_m_of(crs),
    )
