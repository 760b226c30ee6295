"""Orientation from ground control: read, adjust, look for blunders, and write."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from qc.engine.adjustment import Adjusted, BlockObservations, adjust, snoop
from qc.engine.first_guess import first_guess
from qc.formats import atomic
from qc.formats.cameras import Camera, read_cameras, scans_text
from qc.formats.crs import crs_beside, parse_crs
from qc.formats.ground_control import Mark, read_control, read_marks, record_beside
from qc.formats.orientation import (
    AngleUnit,
    Pose,
    frame_key,
    frame_name,
    read_orientation,
    write_orientation,
)
from qc.formats.vectors import crs_of_table
from qc.measure.flight.frames import camera_of, find_images
from qc.produce.fiducials import on_one_line, scanned
from qc.produce.output import exists_error
from qc.runtime.workers import one_by_one
from rules.errors import InputError
from rules.wording import listed

_ADVISED_CONTROL = 9  # in a resection (FGI 3.3)
_LARGE_FIDUCIAL_UM, _POOR_FIT = 20, 3


@dataclass(frozen=True)
class Observations:
    """The files and options of an adjustment."""

    camera: Path
    control: Path
    marks: Path
    orientation: Path | None = None
    fiducials: Path | None = None
    angles: AngleUnit | None = None
    crs: str | None = None
    mark_sigma: float = 1.0
    control_sigma: float = 0.02
    pixel_origin: str = "centre"
    reject: bool = False


def orient(
    frames: Sequence[Path], given: Observations, out: Path, overwrite: bool
) -> dict[str, Any]:
    """Write the orientation table and the record of the adjustment, which is returned too."""
    scans, prj = out.with_name(f"{out.stem}.cameras.yaml"), out.with_suffix(".prj")
    inputs = (given.camera, given.control, given.marks, given.orientation, given.fiducials)
    outputs = [out, record_beside(out), *([scans] if given.fiducials else [])]
    if {path.resolve() for path in inputs if path} & {path.resolve() for path in outputs}:
        raise InputError(f"{out} would replace an input; give --out another name.")
    if not overwrite and (existing := [path for path in outputs if path.exists()]):
        raise exists_error(existing)
    crs = parse_crs(given.crs) if given.crs else crs_of_table(given.control)
    if crs and crs.geographic:
        raise InputError(f"The control must be in a CRS in metres, not {crs}.")

    rough = read_orientation(given.orientation, given.angles).poses if given.orientation else ()
    images = find_images(frames, None, None, one_by_one()) if frames else []
    sizes = {frame_key(file.path.name): (header.width, header.height) for file, header in images}
    names = [
        frame_name(name) for name in [p.name for p in rough] or [f.path.name for f, _ in images]
    ]
    marks, notes = _named_marks(given.marks, names, given.pixel_origin)
    known = {frame_key(pose.name): pose for pose in rough}
    poses = [
        known.get(frame_key(name)) or Pose(name, (0, 0, 0), np.eye(3))
        for name in sorted({mark.image for mark in marks})
    ]
    if unmarked := [name for name in names if name not in {mark.image for mark in marks}]:
        notes.append(f"These frames have no marks, and are left out: {listed(unmarked)}.")
    cameras, interior = _cameras(given, poses, names, sizes)
    notes += [
        f"In {frame}, the fiducial {id} is {size:.0f} µm off."
        for frame, errors in interior.items()
        for id, error in errors.items()
        if (size := np.hypot(error[0], error[1])) > _LARGE_FIDUCIAL_UM
    ]

    block, marks, ids = _block(given, poses, cameras, marks, notes)
    start = {
        i: (p.rotation, np.array(p.position))
        for i, p in enumerate(poses)
        if frame_key(p.name) in known
    }
    adjusted = adjust(block, first_guess(block, start))
    if (adjusted.state.rotations[:, 2, 2] < 0).any():
        raise InputError(
            "The cameras come out below the ground, so an axis is mirrored. In the control the "
            "easting comes first, and in the marks rows count from the top."
        )
    if (adjusted.sigma0 or 0) > _POOR_FIT:
        notes.append(f"The residuals are {adjusted.sigma0:.0f} times the stated standard errors.")
    suspects, cleaned = snoop(block, adjusted)
    adjusted = cleaned if given.reject else adjusted
    if not adjusted.redundancy:
        notes.append("No observation is spare, so no blunder could show.")
    record = _record(block, adjusted, poses, marks, ids, suspects, given.reject)
    record |= {"fiducial_residuals_um": interior, "notes": notes}

    atomic.write_text(record_beside(out), json.dumps(record, indent=1, ensure_ascii=False) + "\n")
    if given.fiducials:
        atomic.write_text(scans, scans_text(cameras))
    if crs and crs != crs_beside(out):
        atomic.write_text(prj, crs.wkt)
    state = adjusted.state
    write_orientation(
        out,
        (
            replace(pose, position=tuple(position.tolist()), rotation=rotation, camera=camera.name)
            for pose, camera, position, rotation in zip(
                poses, cameras, state.positions, state.rotations, strict=True
            )
        ),
    )
    return record


def _named_marks(path: Path, names: Sequence[str], origin: str) -> tuple[list[Mark], list[str]]:
    """The marks, each with its frame's name. A table may count the frames from 1 instead."""
    marks, by_key = read_marks(path), {frame_key(name): name for name in names}
    counting = bool(names) and not any(frame_key(mark.image) in by_key for mark in marks)
    if counting:
        by_key = {str(number): name for number, name in enumerate(names, 1)}
    shift, named = 0.5 * (origin == "corner"), []
    for mark in marks:
        if names and frame_key(mark.image) not in by_key:
            raise InputError(f"{path}, line {mark.line}: there is no frame '{mark.image}'.")
        name = by_key.setdefault(frame_key(mark.image), frame_name(mark.image))
        named.append(
            replace(mark, image=name, pixel=(mark.pixel[0] - shift, mark.pixel[1] - shift))
        )
    return named, [f"In {path.name}, the images are counted from 1: {listed(names)}."] * counting


def _cameras(
    given: Observations,
    poses: Sequence[Pose],
    names: Sequence[str],
    sizes: dict[str, tuple[int, int]],
) -> tuple[list[Camera], dict[str, dict[str, list[float]]]]:
    """Each frame's camera, and for film the residuals of its fiducial marks."""
    listed_cameras, cameras, residuals = read_cameras(given.camera), [], {}
    film = next((camera for camera in listed_cameras.values() if camera.fiducials), None)
    if given.fiducials and (film is None or len(listed_cameras) > 1):
        raise InputError(f"With --fiducials, {given.camera} must be one camera with fiducials_mm.")
    fiducials = (
        _named_marks(given.fiducials, names, given.pixel_origin)[0] if given.fiducials else []
    )
    for pose in poses:
        name, size = frame_name(pose.name), sizes.get(frame_key(pose.name))
        try:
            if not (film and given.fiducials):
                cameras.append(camera_of(pose, listed_cameras, given.camera, size))
                continue
            if size is None:
                raise InputError("its size is unknown; name the scans as FRAME arguments.")
            camera, residuals[name] = scanned(
                film, name, size, [m for m in fiducials if m.image == name]
            )
            cameras.append(camera)
        except InputError as error:
            raise InputError(f"{name}: {error}") from error
    return cameras, residuals


def _block(
    given: Observations,
    poses: Sequence[Pose],
    cameras: Sequence[Camera],
    marks: Sequence[Mark],
    notes: list[str],
) -> tuple[BlockObservations, list[Mark], list[str]]:
    """The observations that count, with their marks and their points' ids. Adds to the notes."""
    rays = Counter(mark.id for mark in marks)
    control = {point.id: point for point in read_control(given.control) if point.id in rays}
    if lone := [id for id, count in rays.items() if count < 2 and id not in control]:
        notes.append(f"These points are in one frame and not in the control: {listed(lone)}.")
    marks = [mark for mark in marks if mark.id not in lone]
    ground = np.array([point.position for point in control.values()]).reshape(-1, 3)
    if len(ground) < 3 or on_one_line(ground):
        raise InputError(
            f"The marks show {len(ground)} points of {given.control}. Three or more are needed, "
            "and they must not be collinear (on one line)."
        )
    frames = {frame_key(pose.name): index for index, pose in enumerate(poses)}
    by_frame: dict[int, list[Mark]] = {index: [] for index in frames.values()}
    for mark in marks:
        by_frame[frames[frame_key(mark.image)]].append(mark)
    for index, own in by_frame.items():
        name, size = poses[index].name, np.array(cameras[index].size)
        if outside := [m for m in own if (np.abs(m.pixel - size / 2) > size / 2 + 1).any()]:
            raise InputError(f"{given.marks}, line {outside[0].line}: the mark is outside {name}.")
        if len(own) < 3 or on_one_line(np.array([mark.pixel for mark in own])):
            raise InputError(f"{name} has {len(own)} marks: too few, or collinear (on one line).")
        if len(own) < _ADVISED_CONTROL and all(mark.id in control for mark in own):
            notes.append(
                f"{name} has {len(own)} control points; a resection should have {_ADVISED_CONTROL}."
            )
    ids = {id: index for index, id in enumerate(dict.fromkeys([*control, *(m.id for m in marks)]))}
    block = BlockObservations(
        cameras,
        np.array([frames[frame_key(mark.image)] for mark in marks]),
        np.array([ids[mark.id] for mark in marks]),
        np.array([mark.pixel for mark in marks]),
        np.full(len(marks), given.mark_sigma),
        ground,
        np.array([[s or given.control_sigma for s in p.sigmas_m] for p in control.values()]),
    )
    return block, marks, list(ids)


def _record(
    block: BlockObservations,
    adjusted: Adjusted,
    poses: Sequence[Pose],
    marks: Sequence[Mark],
    ids: Sequence[str],
    suspects: Sequence[tuple[int, float]],
    rejected: bool,
) -> dict[str, Any]:
    errors, points = adjusted.mark_residuals_px, adjusted.state.points
    counts = np.ones(len(marks), bool)
    counts[[index for index, _ in suspects if rejected and index < len(marks)]] = False

    def rms(own: Any) -> float:
        return round(float(np.sqrt((errors[own & counts] ** 2).sum(axis=1).mean())), 3)

    return {
        "format_version": 1,
        "rms_px": rms(True),
        "sigma0": adjusted.sigma0,
        "redundancy": adjusted.redundancy,
        "frames": [
            {
                "name": pose.name,
                "marks": int((block.frame_of == index).sum()),
                "rms_px": rms(block.frame_of == index),
                "sigma_position_m": sigmas[3:].round(4).tolist(),
                "sigma_rotation_deg": np.degrees(sigmas[:3]).round(5).tolist(),
            }
            for index, (pose, sigmas) in enumerate(zip(poses, adjusted.pose_sigmas, strict=True))
        ],
        "suspects": [
            {"point": marks[i].id, "image": marks[i].image, "test": round(test, 1)}
            if i < len(marks)
            else {"point": ids[i - len(marks)], "image": None, "test": round(test, 1)}
            for i, test in suspects
        ],
        "suspects_rejected": rejected,
        "points": [
            {
                "id": id,
                "position": block.control[i].tolist(),
                "residual_m": (points[i] - block.control[i]).round(4).tolist(),
            }
            if i < len(block.control)
            else {"id": id, "position": points[i].round(4).tolist(), "residual_m": None}
            for i, id in enumerate(ids)
        ],
        "marks": [
            {"point": mark.id, "image": mark.image, "residual_px": error.round(3).tolist()}
            for mark, error in zip(marks, errors, strict=True)
        ],
    }
