"""Exterior orientation: tables, PatB, orthority's GeoJSON and OpenSfM's reconstruction."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from qc.formats.crs import crs_beside, identify, parse_crs, transformer
from qc.formats.findings_export import write_csv
from qc.formats.numbers import is_number, parse_number
from qc.formats.table import Column, Row, Table, is_summary, read_table
from qc.formats.times import is_assumed, parse_time, time_text, zone_in
from rules.errors import InputError
from rules.evidence.header import Crs
from rules.messages import Wording, say, term
from rules.text import read_json, read_text

AngleUnit = Literal["degrees", "gon", "radians"]
Matrix = NDArray[np.float64]

_RADIANS: dict[AngleUnit, float] = {"degrees": math.pi / 180, "gon": math.pi / 200, "radians": 1.0}
_UNITS: dict[str, AngleUnit] = {"deg": "degrees", "degrees": "degrees", "grader": "degrees"}
_UNITS |= {"gon": "gon", "grad": "gon", "grads": "gon", "rad": "radians", "radians": "radians"}
_ALIASES = {
    "id": (
        *("name", "filename", "file", "image", "imagename", "photo", "photoid", "label", "frame"),
        *("nom", "navn", "namn", "billede", "bild", "bilde", "kuva"),
    ),
    "x": ("easting", "east", "e", "x0", "ost", "ita"),
    "y": ("northing", "north", "n", "y0", "nord", "norr", "pohjoinen"),
    "z": ("altitude", "height", "h", "z0", "elevation", "hojde", "hojd", "hoyde", "korkeus"),
    "omega": ("o",),
    "phi": ("p", "fi"),
    "kappa": ("k",),
    "camera": ("kamera", "cameraid"),
    "time": ("datetime", "timestamp", "utc", "tid", "tidpunkt", "tidspunkt", "aika"),
}
_REQUIRED = ("id", "x", "y", "z", "omega", "phi", "kappa")


@dataclass(frozen=True)
class Pose:
    """Where a frame was taken from. The rotation turns camera axes into the world's."""

    name: str
    position: tuple[float, float, float]
    rotation: Matrix
    camera: str | None = None
    time: datetime | None = None
    focal_mm: float | None = None


@dataclass(frozen=True)
class Orientation:
    """The poses of a file, its CRS if it declares one, and what was assumed."""

    path: Path
    poses: tuple[Pose, ...]
    crs: Crs | None
    notes: tuple[str, ...] = ()


def rotation_from(omega: float, phi: float, kappa: float) -> Matrix:
    """Rx(omega) Ry(phi) Rz(kappa), from radians."""
    (so, sp, sk), (co, cp, ck) = np.sin([omega, phi, kappa]), np.cos([omega, phi, kappa])
    about_x = np.array([[1, 0, 0], [0, co, -so], [0, so, co]])
    about_y = np.array([[cp, 0, sp], [0, 1, 0], [-sp, 0, cp]])
    return about_x @ about_y @ np.array([[ck, -sk, 0], [sk, ck, 0], [0, 0, 1]])


def angles_of(r: Matrix) -> tuple[float, float, float]:
    """Omega, phi and kappa of a rotation, in radians."""
    return math.atan2(-r[1, 2], r[2, 2]), math.asin(r[0, 2]), math.atan2(-r[0, 1], r[0, 0])


def frame_name(name: str) -> str:
    """A frame's name without folder or image ending."""
    return re.sub(
        r"(?i)\.(tiff?|jpe?g|png|jp2|j2k|iiq|dng)$", "", re.split(r"[/\\]", name.strip())[-1]
    )


def frame_key(name: str) -> str:
    """What two spellings of one frame's name have in common."""
    return frame_name(name).casefold()


def read_orientation(path: Path, unit: AngleUnit | None = None) -> Orientation:
    """Read any of the formats. `unit` is for a table whose header names none."""
    suffix = path.suffix.lower()
    if suffix not in (".json", ".geojson", ".ori"):
        return _from_table(path, unit)
    if unit:
        raise InputError(f"{path} defines its own rotations, so --angles has no effect.")
    if suffix == ".ori":
        return _from_patb(path)
    document = read_json(path)
    try:
        poses, crs = (
            _from_opensfm(document) if isinstance(document, list) else _from_geojson(document)
        )
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        kinds = "orthority's GeoJSON nor an OpenSfM reconstruction"
        raise InputError(f"{path} is neither {kinds} ({type(error).__name__}: {error}).") from error
    return Orientation(
        path, _unique(path, ((f"entry {i}", p) for i, p in enumerate(poses, 1))), crs
    )


def write_orientation(path: Path, poses: Iterable[Pose]) -> None:
    """Write a table that `read_orientation` reads."""
    header = ("filename", "easting", "northing", "height", "omega[deg]", "phi[deg]", "kappa[deg]")
    rows = [
        [
            pose.name,
            *(round(value, 4) for value in pose.position),
            *(round(math.degrees(angle), 7) for angle in angles_of(pose.rotation)),
            pose.camera,
            pose.time and time_text(pose.time),
        ]
        for pose in poses
    ]
    write_csv(path, (*header, "camera", "time"), rows)


def _unique(path: Path, poses: Iterable[tuple[str, Pose]]) -> tuple[Pose, ...]:
    seen: dict[str, tuple[str, Pose]] = {}
    for where, pose in poses:
        if earlier := seen.get(frame_key(pose.name)):
            raise InputError(f"{path}, {where}: '{pose.name}' is a duplicate of {earlier[0]}.")
        if not (np.abs([*pose.position, *pose.rotation.flat]) < 1e9).all():
            raise InputError(f"{path}, {where}: '{pose.name}' has an impossible position.")
        seen[frame_key(pose.name)] = where, pose
    return tuple(pose for _, pose in seen.values())


def _from_table(path: Path, stated: AngleUnit | None) -> Orientation:
    table = read_table(path, _ALIASES)
    notes = list(table.notes)
    if table.header_line is None:
        table = replace(table, columns=_columns_by_position(table.rows[0]))
        notes.append(table.headerless_note())
    if missing := [name for name in _REQUIRED if name not in table.columns]:
        raise table.error(None, f"there is no column for {', '.join(missing)}.")
    unit, note = _angle_unit(table, stated)
    notes.append(note)

    def pose(row: Row) -> Pose:
        x, y, z, *angles = (table.number(row, name) for name in _REQUIRED[1:])
        if max(map(abs, angles)) * _RADIANS[unit] > 2 * math.pi + 1e-6:
            raise table.error(
                row, f"an angle is too large for {unit}; give the unit with --angles."
            )
        text = table.text(row, "time")
        time = parse_time(text, zone_in(table.columns["time"].heading)) if text else None
        if text and time is None and not is_number(text):
            raise table.error(row, f"the time '{text}' is not like 2026-04-20T10:15:00Z.")
        rotation = rotation_from(*(angle * _RADIANS[unit] for angle in angles))
        return Pose(
            table.text(row, "id"), (x, y, z), rotation, table.text(row, "camera") or None, time
        )

    table = replace(table, rows=tuple(r for r in table.rows if not is_summary(table.text(r, "id"))))
    poses = _unique(path, ((f"line {row.line}", pose(row)) for row in table.rows))
    if any(
        is_assumed(p.time) if p.time else table.text(row, "time")
        for p, row in zip(poses, table.rows, strict=True)
    ):
        note = say(
            "orientation.times-as-utc",
            "Times in {file} without a zone are read as UTC; bare numbers not at all.",
            file=path.name,
        )
        notes.append(note)
    return Orientation(path, poses, crs_beside(path), tuple(notes))


def _columns_by_position(row: Row) -> dict[str, Column]:
    columns = {name: Column(i, name) for i, name in enumerate(_REQUIRED[: len(row.cells)])}
    for index, cell in enumerate(row.cells[7:9], 7):
        if not is_number(cell):
            columns["time" if parse_time(cell) else "camera"] = Column(index, "time")
    return columns


def _angle_unit(table: Table, stated: AngleUnit | None) -> tuple[AngleUnit, Wording]:
    """The unit, and a note on where it comes from."""
    file = table.path.name
    named = {table.columns[name].unit for name in _REQUIRED[4:]} - {None}
    units = {_UNITS.get(unit or "") for unit in named}
    if len(units) > 1 or None in units:
        raise table.error(None, "the angles must all be in deg, gon or rad.")
    if unit := next(iter(units), None):
        if stated not in (None, unit):
            raise table.error(None, f"the header says {unit}, but --angles says {stated}.")
        return unit, say(
            "orientation.angles-by-header",
            "Angles in {file} are read as {unit} (from the header).",
            file=file,
            unit=term(unit),
        )
    if stated:
        return stated, say(
            "orientation.angles-by-option",
            "Angles in {file} are read as {unit} (from --angles).",
            file=file,
            unit=term(stated),
        )
    return "degrees", say(
        "orientation.angles-by-default",
        "Angles in {file} are read as degrees (the default; see --angles).",
        file=file,
    )


def _from_patb(path: Path) -> Orientation:
    """Records of 14 numbers: name, focal length, position, and the rotation column by column."""
    words = [
        (number, word)
        for number, line in enumerate(read_text(path).text.splitlines(), 1)
        for word in line.partition("#")[0].split()
    ]
    if not words or len(words) % 14:
        raise InputError(f"{path} has {len(words)} values, but PatB has 14 for each frame.")
    poses = []
    for start in range(0, len(words), 14):
        (line, name), *rest = words[start : start + 14]
        values = []
        for number, word in rest:
            if (value := parse_number(word, "," if "," in word else ".")) is None or abs(
                value
            ) > 1e9:
                raise InputError(f"{path}, line {number}: '{word[:40]}' is not a usable number.")
            values.append(value)
        focal, x, y, z = values[:4]
        rotation = np.reshape(values[4:], (3, 3)).T
        if np.abs(rotation @ rotation.T - np.eye(3)).max() > 1e-4 or np.linalg.det(rotation) < 0:
            raise InputError(f"{path}, line {line}: the matrix of frame {name} is not a rotation.")
        poses.append((f"line {line}", Pose(name, (x, y, z), rotation, focal_mm=abs(focal) or None)))
    note = say(
        "orientation.patb-order",
        "The matrices in {file} are read column by column; that order is unconfirmed.",
        file=path.name,
    )
    return Orientation(path, _unique(path, poses), crs_beside(path), (note,))


def _triple(values: Sequence[Any]) -> tuple[float, float, float]:
    x, y, z = map(float, values)
    if not math.isfinite(x + y + z):
        raise ValueError("a number is not finite")
    return x, y, z


def _from_geojson(document: dict[str, Any]) -> tuple[list[Pose], Crs | None]:
    entries = [feature["properties"] for feature in document["features"]]
    poses = [
        Pose(
            str(e["filename"]),
            _triple(e["xyz"]),
            rotation_from(*_triple(e["opk"])),
            e.get("camera"),
        )
        for e in entries
    ]
    return poses, identify(str(document["world_crs"]))


def _from_opensfm(document: list[dict[str, Any]]) -> tuple[list[Pose], Crs | None]:
    """As OpenDroneMap writes it: positions are offsets, in UTM, from the reference point."""
    import cv2

    reference = document[0]["reference_lla"]
    lon, lat, height = _triple([reference[key] for key in ("longitude", "latitude", "altitude")])
    crs = parse_crs(str((32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60))
    origin = np.array([*transformer(parse_crs("4326"), crs).transform(lon, lat), height])
    poses = []
    for name, shot in (item for part in document for item in part["shots"].items()):
        to_world = np.asarray(cv2.Rodrigues(np.array(_triple(shot["rotation"])))[0], np.float64).T
        position = origin - to_world @ _triple(shot["translation"])
        seconds = float(shot.get("capture_time") or 0)
        time = datetime.fromtimestamp(seconds, UTC) if 0 < seconds < 1e10 else None
        camera = str(shot["camera"]).removeprefix("v2 ")
        poses.append(Pose(name, _triple(position), to_world * (1, -1, -1), camera, time))
    return poses, crs
