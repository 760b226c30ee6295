"""The poses of OpenSfM and OpenDroneMap: `reconstruction.json` and `shots.geojson`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from numpy.typing import NDArray

from qc.formats.crs import transformer
from qc.formats.orientation.grids import utm_zone, wgs84, with_grid_north
from qc.formats.orientation.poses import Pose
from qc.formats.orientation.rotations import Matrix, rotation_from
from rules.errors import InputError
from rules.evidence.header import Crs
from rules.messages import say

Triple = tuple[float, float, float]
Shot = Mapping[str, Any]

_CAMERA_AXES = (1, -1, -1)  # OpenSfM has y down and z forwards
_WHOLE_METRE_M = 1e-3
_SAME_PLACE_M = 1.0
_CLEARLY_NEARER = 3  # times


def triple(values: Sequence[Any]) -> Triple:
    """Three finite numbers."""
    x, y, z = map(float, values)
    if not math.isfinite(x + y + z):
        raise ValueError("a number is not finite")
    return x, y, z


def _to_world(shot: Shot) -> Matrix:
    import cv2

    return np.asarray(cv2.Rodrigues(np.array(triple(shot["rotation"])))[0], np.float64).T


def _pose(name: str, shot: Shot, position: Sequence[float]) -> Pose:
    seconds = float(shot.get("capture_time") or 0)
    time = datetime.fromtimestamp(seconds, UTC) if 0 < seconds < 1e10 else None
    camera = str(shot.get("camera") or "").removeprefix("v2 ") or None
    return Pose(name, triple(position), _to_world(shot) * _CAMERA_AXES, camera, time)


def from_shots(path: Path, features: Sequence[Mapping[str, Any]]) -> tuple[list[Pose], Crs]:
    """`translation` is the camera's place in a UTM zone, which its point in degrees tells."""
    shots = [feature["properties"] for feature in features]
    poses = [_pose(str(shot["filename"]), shot, shot["translation"]) for shot in shots]
    longitude, latitude = map(float, features[0]["geometry"]["coordinates"][:2])
    for hemisphere in (latitude, -latitude):
        for beside in (0, -1, 1):
            crs = utm_zone(longitude, hemisphere, beside)
            place = transformer(wgs84(), crs).transform(longitude, latitude)
            if math.dist(place, poses[0].position[:2]) < _SAME_PLACE_M:
                return poses, crs
    raise InputError(f"{path}: the shots are in no UTM zone; the block was not georeferenced.")


class _Origin:
    """The point from which a reconstruction counts."""

    def __init__(self, reference: Mapping[str, Any]) -> None:
        keys = ("longitude", "latitude", "altitude")
        self.longitude, self.latitude, self.height = triple([reference[key] for key in keys])
        if abs(self.latitude) > 90 or abs(self.longitude) > 360:
            raise ValueError("the reference is not on Earth")
        self.crs = utm_zone(self.longitude, self.latitude)
        self._to_grid = transformer(wgs84(), self.crs).transform
        self.in_grid = np.array([*self._to_grid(self.longitude, self.latitude), self.height])
        self._to_degrees = pyproj.Transformer.from_pipeline(
            "+proj=pipeline +step +inv +proj=topocentric +ellps=WGS84 "
            f"+lon_0={self.longitude!r} +lat_0={self.latitude!r} +h_0={self.height!r} "
            "+step +inv +proj=cart +ellps=WGS84"
        ).transform

    def place(self, topocentric: Sequence[float]) -> NDArray[np.float64]:
        """Easting, northing and height of a point that is east, north and up from here."""
        longitude, latitude, height = self._to_degrees(*triple(topocentric))
        return np.array([*self._to_grid(longitude, latitude), height])

    def placed(self, pose: Pose) -> Pose:
        """A topocentric pose in the grid. The vertical and north turn a little with distance."""
        longitude, latitude, _ = self._to_degrees(*pose.position)
        turn = _local_axes(longitude, latitude).T @ _local_axes(self.longitude, self.latitude)
        position = triple(self.place(pose.position).tolist())
        moved = replace(pose, position=position, rotation=turn @ pose.rotation)
        return with_grid_north(moved, self.crs)


def _local_axes(longitude: float, latitude: float) -> Matrix:
    """From east, north and up at a place to the Earth's own axes."""
    about_the_pole = rotation_from(0, 0, math.radians(90 + longitude))
    return about_the_pole @ rotation_from(math.radians(90 - latitude), 0, 0)


def from_reconstruction(
    path: Path, parts: Sequence[Mapping[str, Any]]
) -> tuple[list[Pose], Crs, str]:
    """OpenSfM counts east, north and up from its origin. OpenDroneMap rewrites that as UTM."""
    origin = _Origin(parts[0]["reference_lla"])
    shots = [item for part in parts for item in part["shots"].items()]
    poses = [
        _pose(name, shot, (-_to_world(shot) @ triple(shot["translation"])).tolist())
        for name, shot in shots
    ]
    if _is_topocentric(path, origin, poses, [shot for _, shot in shots]):
        note = say(
            "orientation.topocentric",
            "The poses in {file} are read as topocentric, as OpenSfM writes them.",
            file=path.name,
        )
        return [origin.placed(pose) for pose in poses], origin.crs, note
    note = say(
        "orientation.utm-offsets",
        "The poses in {file} are read as offsets in UTM, as OpenDroneMap writes them.",
        file=path.name,
    )
    moved = [replace(pose, position=triple(origin.in_grid + pose.position)) for pose in poses]
    return moved, origin.crs, note


def _is_topocentric(path: Path, origin: _Origin, poses: Sequence[Pose], shots: list[Shot]) -> bool:
    """The shots' GNSS positions stay topocentric, and tell which reading fits, if they are good.

    Failing that: OpenDroneMap puts its origin on whole metres of UTM, and names the other file.
    """
    as_topocentric = []
    as_offsets = []
    for pose, shot in zip(poses, shots, strict=True):
        if any(shot.get("gps_position") or ()):
            gnss = origin.place(triple(shot["gps_position"]))[:2]
            as_topocentric.append(math.dist(origin.place(pose.position)[:2], gnss))
            as_offsets.append(math.dist((origin.in_grid + pose.position)[:2], gnss))
    if as_offsets and np.median(as_offsets) > _CLEARLY_NEARER * np.median(as_topocentric):
        return True
    if as_offsets and np.median(as_topocentric) > _CLEARLY_NEARER * np.median(as_offsets):
        return False
    on_whole_metres = np.abs(origin.in_grid - origin.in_grid.round())[:2].max() < _WHOLE_METRE_M
    return "topocentric" in path.name.lower() or not on_whole_metres
