"""Rotations from camera axes (x right, y up, z backwards) to the world's (east, north, up)."""

import math

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]


def rotation_from(omega: float, phi: float, kappa: float) -> Matrix:
    """Rx(omega) Ry(phi) Rz(kappa), from radians."""
    (so, sp, sk), (co, cp, ck) = np.sin([omega, phi, kappa]), np.cos([omega, phi, kappa])
    about_x = np.array([[1, 0, 0], [0, co, -so], [0, so, co]])
    about_y = np.array([[cp, 0, sp], [0, 1, 0], [-sp, 0, cp]])
    return about_x @ about_y @ np.array([[ck, -sk, 0], [sk, ck, 0], [0, 0, 1]])


def angles_of(r: Matrix) -> tuple[float, float, float]:
    """Omega, phi and kappa of a rotation, in radians."""
    return math.atan2(-r[1, 2], r[2, 2]), math.asin(r[0, 2]), math.atan2(-r[0, 1], r[0, 0])


def clockwise(angle: float) -> Matrix:
    """A turn about the vertical, as a compass counts it."""
    return rotation_from(0, 0, -angle)


def rotation_from_attitude(yaw: float, pitch: float, roll: float) -> Matrix:
    """An aircraft's attitude. Its camera looks straight down, with the image's top ahead."""
    return clockwise(yaw) @ rotation_from(pitch, roll, 0)


def rotation_from_gimbal(yaw: float, pitch: float, roll: float) -> Matrix:
    """A gimbal's attitude. Its camera looks ahead at a pitch of 0, and down at -90 degrees."""
    return rotation_from_attitude(yaw, pitch, roll) @ rotation_from(math.pi / 2, 0, 0)
