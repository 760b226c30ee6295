"""The steps of `orient`, from the observations to the files."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from qc.engine.adjustment import Adjusted, adjust, snoop
from qc.engine.first_guess import first_guess
from qc.formats import atomic
from qc.formats.cameras import scans_text
from qc.formats.crs import crs_beside, parse_crs
from qc.formats.ground_control import record_beside
from qc.formats.orientation import Pose, write_orientation
from qc.formats.vectors import crs_of_table
from qc.produce.orient.observations import NamedBlock, OrientOptions, read_block
from qc.produce.orient.record import record_of
from qc.produce.resume import exists_error, inputs_among
from rules.errors import InputError
from rules.evidence.header import Crs

_POOR_SIGMA0 = 3


def orient(
    frames: Sequence[Path], options: OrientOptions, out: Path, overwrite: bool
) -> dict[str, Any]:
    """Write the orientation table and the record of the adjustment, which is returned too."""
    _refuse_to_replace(out, options, overwrite)
    crs = _control_crs(options)
    block = read_block(frames, options)
    notes = list(block.notes)

    adjusted = _adjust(block)
    if (adjusted.sigma0 or 0) > _POOR_SIGMA0:
        notes.append(f"The residuals are {adjusted.sigma0:.0f} times the stated standard errors.")
    suspects, cleaned = snoop(block.observations, adjusted)
    if options.reject:
        adjusted = cleaned
    if not adjusted.redundancy:
        notes.append("No observation is spare, so no blunder could show.")

    record = record_of(block, adjusted, suspects, options.reject, notes)
    atomic.write_text(record_beside(out), json.dumps(record, indent=1, ensure_ascii=False) + "\n")
    if options.fiducials:
        atomic.write_text(_scans_beside(out), scans_text(block.observations.cameras))
    if crs and crs != crs_beside(out):
        atomic.write_text(out.with_suffix(".prj"), crs.wkt)
    write_orientation(out, _adjusted_poses(block, adjusted))
    return record


def _scans_beside(out: Path) -> Path:
    """The file with a camera for each scan of a film."""
    return out.with_name(f"{out.stem}.cameras.yaml")


def _refuse_to_replace(out: Path, options: OrientOptions, overwrite: bool) -> None:
    given = [options.camera, options.control, options.marks, options.orientation, options.fiducials]
    outputs = [out, record_beside(out)]
    if options.fiducials:
        outputs.append(_scans_beside(out))
    if inputs_among(outputs, [path for path in given if path]):
        raise InputError(f"{out} would replace an input; give --out another name.")
    existing = [path for path in outputs if path.exists()]
    if existing and not overwrite:
        raise exists_error(existing)


def _control_crs(options: OrientOptions) -> Crs | None:
    crs = parse_crs(options.crs) if options.crs else crs_of_table(options.control)
    if crs and crs.geographic:
        raise InputError(f"The control must be in a CRS in metres, not {crs}.")
    return crs


def _adjust(block: NamedBlock) -> Adjusted:
    start = {
        index: (pose.rotation, np.array(pose.position))
        for index, pose in enumerate(block.poses)
        if index in block.rough
    }
    adjusted = adjust(block.observations, first_guess(block.observations, start))
    looking_up = adjusted.state.rotations[:, 2, 2] < 0
    if looking_up.any():
        raise InputError(
            "The cameras come out below the ground, so an axis is mirrored. In the control the "
            "easting comes first, and in the marks rows count from the top."
        )
    return adjusted


def _adjusted_poses(block: NamedBlock, adjusted: Adjusted) -> Iterator[Pose]:
    for index, pose in enumerate(block.poses):
        yield replace(
            pose,
            position=tuple(adjusted.state.positions[index].tolist()),
            rotation=adjusted.state.rotations[index],
            camera=block.observations.cameras[index].name,
        )
