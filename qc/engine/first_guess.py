"""Rough poses and points, from which an adjustment can start."""

from collections.abc import Mapping

import cv2
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from qc.engine import lens
from qc.engine.adjustment import Array, BlockObservations, State
from qc.formats.orientation import rotation_from

Placement = tuple[Array, Array]  # a rotation and a position


def first_guess(block: BlockObservations, given: Mapping[int, Placement]) -> State:
    """A frame's pose is the given one; or from four control points; or from a flat block."""
    ideal = np.empty_like(block.pixels)
    for index, camera in enumerate(block.cameras):
        own = block.frame_of == index
        ideal[own] = np.column_stack(lens.from_pixels(camera, *block.pixels[own].T))
    poses = [given.get(i) or _resected(block, ideal, i) for i in range(len(block.cameras))]
    level = _level_block(block, ideal) if not all(poses) else []
    rotations, positions = map(
        np.array, zip(*(p or level[i] for i, p in enumerate(poses)), strict=True)
    )

    # Each point starts where its rays meet the control's mean height.
    rays = np.einsum(
        "mij,mj->mi", rotations[block.frame_of], np.c_[ideal * (1, -1), -np.ones(len(ideal))]
    )
    origins = positions[block.frame_of]
    reach = (block.control[:, 2].mean() - origins[:, 2]) / np.minimum(rays[:, 2], -0.05)
    points = np.zeros((block.point_of.max() + 1, 3))
    np.add.at(points, block.point_of, origins + np.abs(reach)[:, None] * rays)
    points /= np.bincount(block.point_of)[:, None]
    points[: len(block.control)] = block.control
    return State(rotations, positions, points)


def _resected(block: BlockObservations, ideal: Array, frame: int) -> Placement | None:
    own = (block.frame_of == frame) & (block.point_of < len(block.control))
    if own.sum() < 4:
        return None
    ground = block.control[block.point_of[own]]
    centre = ground.mean(axis=0)
    try:
        found, turn, shift = cv2.solvePnP(
            ground - centre, ideal[own], np.eye(3), np.zeros(4), flags=cv2.SOLVEPNP_SQPNP
        )
    except cv2.error:
        return None
    to_world = np.asarray(cv2.Rodrigues(turn)[0], float).T
    position = centre - to_world @ np.ravel(shift)
    # OpenCV's camera has y down and z ahead.
    return (to_world * (1, -1, -1), position) if found and position[2] > centre[2] else None


def _level_block(block: BlockObservations, ideal: Array) -> list[Placement]:
    """Vertical frames over flat ground, each a turn, a scale and a shift: a linear problem."""
    frames, count, known = len(block.cameras), len(ideal), len(block.control)
    centre = block.control.mean(axis=0)
    control = (block.control[:, :2] - centre[:2]) @ (1, 1j)
    tied, rows = block.point_of >= known, np.arange(count)
    values = np.r_[ideal @ (1, -1j), np.ones(count), -np.ones(tied.sum())]
    columns = np.r_[
        2 * block.frame_of, 2 * block.frame_of + 1, 2 * frames + block.point_of[tied] - known
    ]
    matrix = sparse.csr_array((values, (np.r_[rows, rows, rows[tied]], columns)))
    wanted = np.where(tied, 0, control[np.minimum(block.point_of, known - 1)])
    solved = lsqr(matrix, wanted, atol=1e-12, btol=1e-12, iter_lim=20 * matrix.shape[1])[0]
    return [
        (
            rotation_from(0, 0, float(np.angle(scale))),
            centre + np.array([shift.real, shift.imag, abs(scale)]),
        )
        for scale, shift in solved[: 2 * frames].reshape(-1, 2)
    ]
