"""Lens distortion, on normalised image coordinates with x right and y down."""

import numpy as np

from qc.engine.grid import Coordinates
from qc.formats.cameras import Camera

Pair = tuple[Coordinates, Coordinates]


def distort(camera: Camera, x: Coordinates, y: Coordinates) -> Pair:
    """From ideal to distorted coordinates."""
    if not (camera.distortion or camera.fisheye):
        return x, y
    k1, k2, k3, k4, k5, k6, p1, p2, s1, s2, s3, s4 = (
        camera.distortion.get(key, 0.0)
        for key in ("k1", "k2", "k3", "k4", "k5", "k6", "p1", "p2", "s1", "s2", "s3", "s4")
    )
    r2 = x * x + y * y
    if camera.fisheye:
        r = np.maximum(np.sqrt(r2), 1e-12)
        t2 = (angle := np.arctan(r)) ** 2
        scale = angle / r * (1 + t2 * (k1 + t2 * (k2 + t2 * (k3 + t2 * k4))))
        return x * scale, y * scale
    scale = 1 + r2 * (k1 + r2 * (k2 + r2 * k3))
    if k4 or k5 or k6:
        scale = scale / (1 + r2 * (k4 + r2 * (k5 + r2 * k6)))
    scale = scale + 2 * (p1 * y + p2 * x)
    return x * scale + r2 * (p2 + s1 + s2 * r2), y * scale + r2 * (p1 + s3 + s4 * r2)


def to_pixels(camera: Camera, x: Coordinates, y: Coordinates) -> Pair:
    """From ideal coordinates to column and row."""
    assert camera.matrix is not None
    a, b, c, d, e, f = camera.matrix
    x, y = distort(camera, x, y)
    return (a * x + b * y + c, d * x + e * y + f) if b or d else (a * x + c, e * y + f)


def from_pixels(camera: Camera, column: Coordinates, row: Coordinates) -> Pair:
    """From column and row to ideal coordinates, by Newton's method."""
    assert camera.matrix is not None
    a, b, c, d, e, f = camera.matrix
    determinant = a * e - b * d
    goal_x = (e * (column - c) - b * (row - f)) / determinant
    goal_y = (a * (row - f) - d * (column - c)) / determinant
    x, y, step, limit = goal_x, goal_y, 1e-6, reach(camera)
    for _ in range(30 if camera.distortion or camera.fisheye else 0):
        shrink = np.minimum(1, limit / np.maximum(np.hypot(x, y), 1e-12))
        x, y = x * shrink, y * shrink
        here = np.array(distort(camera, x, y))
        xx, yx = (np.array(distort(camera, x + step, y)) - here) / step
        xy, yy = (np.array(distort(camera, x, y + step)) - here) / step
        dx, dy, slope = goal_x - here[0], goal_y - here[1], np.maximum(xx * yy - xy * yx, 1e-9)
        x, y = x + (yy * dx - xy * dy) / slope, y + (xx * dy - yx * dx) / slope
    shrink = np.minimum(1, limit / np.maximum(np.hypot(x, y), 1e-12))
    return x * shrink, y * shrink


def reach(camera: Camera) -> float:
    """The radius beyond which the polynomial folds back, and would show far ground in the frame."""
    radii = np.linspace(0, 10, 2001)
    distorted = np.hypot(*distort(camera, radii * 0.8, radii * 0.6))
    folds = np.flatnonzero(np.diff(distorted) <= 0)
    return float(radii[folds[0]] if folds.size else radii[-1])


def folds_inside(camera: Camera) -> bool:
    """Whether the distortion misses much of the image, as coefficients in a wrong unit do."""
    assert camera.matrix is not None
    assert camera.size is not None
    limit = np.array([reach(camera)])
    farthest = float(np.hypot(*distort(camera, limit * 0.8, limit * 0.6))[0])
    return not camera.fisheye and farthest * np.hypot(*camera.matrix[:2]) < 0.45 * min(camera.size)
