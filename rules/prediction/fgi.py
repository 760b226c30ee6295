"""Expected errors after Honkavaara et al., equations 1 to 4, and their resection experiment."""

import math

import numpy as np
from numpy.typing import NDArray

_RESECTION_STEPS = 3


def rms_error(
    height_m: float, a_m: float, b_m: float, dtm_error_m: float, orientation_error_m: float
) -> float:
    """The RMS point error over a piece of 2a by 2b, centred on the nadir."""
    from_terrain = dtm_error_m / height_m * math.sqrt((a_m**2 + b_m**2) / 3)
    return math.hypot(from_terrain, orientation_error_m)


def percent_over(
    limit_m: float,
    height_m: float,
    a_m: float,
    b_m: float,
    dtm_error_m: float,
    orientation_error_m: float,
) -> float:
    """The share of that piece in which the expected error exceeds a limit."""
    if orientation_error_m >= limit_m or not dtm_error_m:
        return 100.0 * (math.hypot(orientation_error_m, dtm_error_m * 1e-6) > limit_m)
    radius = math.sqrt(limit_m**2 - orientation_error_m**2) * height_m / dtm_error_m
    if radius >= math.hypot(a_m, b_m):
        return 0.0

    def beyond(side: float) -> float:
        """The part of a quarter circle that lies past one side of the piece."""
        if side >= radius:
            return 0.0
        return (radius**2 * math.acos(side / radius) - side * math.sqrt(radius**2 - side**2)) / 2

    return 100 * (1 - (math.pi * radius**2 / 4 - beyond(a_m) - beyond(b_m)) / (a_m * b_m))


def resection_error(
    height_m: float,
    focal_mm: float,
    half_side_m: float,
    control_error_m: float,
    image_error_mm: float,
    per_side: int = 3,
    rounds: int = 400,
    seed: int = 0,
) -> float:
    """The RMS point error of an orthophoto whose frame is oriented on noisy control points.

    Each round disturbs a square grid of points on the ground and in the image, resects the frame,
    and measures how far that moves the ground all over the square.
    """
    rng = np.random.default_rng(seed)

    def square(steps: NDArray[np.float64]) -> NDArray[np.float64]:
        x, y = np.meshgrid(half_side_m * steps, half_side_m * steps)
        return np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)])

    def project(pose: NDArray[np.float64], points: NDArray[np.float64]) -> NDArray[np.float64]:
        from scipy.spatial.transform import Rotation

        turned = Rotation.from_rotvec(pose[3:] / height_m).apply(points - pose[:3])
        return (-focal_mm * turned[:, :2] / turned[:, 2:]).ravel()

    true = np.array([0, 0, height_m, 0, 0, 0], float)
    control = square(np.linspace(-1, 1, per_side))
    probes = square(np.linspace(-0.95, 0.95, 20))  # the middles of 20 by 20 cells
    slopes = np.column_stack(
        [project(true + e, control) - project(true, control) for e in np.eye(6)]
    )
    solve = np.linalg.pinv(slopes)
    squares = 0.0
    for _ in range(rounds):
        marks = rng.normal(project(true, control), image_error_mm)
        surveyed = rng.normal(control, control_error_m)
        pose = true
        for _ in range(_RESECTION_STEPS):
            pose = pose + solve @ (marks - project(pose, surveyed))
        squares += 2 * np.mean((project(pose, probes) - project(true, probes)) ** 2)
    return math.sqrt(squares / rounds) * height_m / focal_mm
