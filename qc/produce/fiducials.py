"""Interior orientation of scanned film, from its fiducial marks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qc.formats.cameras import Camera
from qc.formats.ground_control import Mark
from rules.errors import InputError, suggestion


def scanned(
    film: Camera, frame: str, size: tuple[int, int], marks: Sequence[Mark]
) -> tuple[Camera, dict[str, list[float]]]:
    """The camera of one scan by an affine fit, and each mark's residual in micrometres."""
    for mark in marks:
        if mark.id not in film.fiducials:
            hint = suggestion(mark.id, film.fiducials)
            raise InputError(f"Line {mark.line}: the camera has no fiducial '{mark.id}'. {hint}")
    terms = np.array([(*film.fiducials[mark.id], 1) for mark in marks]).reshape(-1, 3)
    pixels = np.array([mark.pixel for mark in marks]).reshape(-1, 2)
    if len(marks) < 3 or any(on_one_line(points) for points in (terms[:, :2], pixels)):
        raise InputError(f"{frame} needs three fiducial marks or more, and not on one line.")
    fit = np.linalg.lstsq(terms, pixels)[0]
    errors = (terms @ fit - pixels) @ np.linalg.inv(fit[:2]) * (film.focal_mm or 0) * (1e3, -1e3)
    # Outside the marks lies the film's border, which is not ground.
    corners = np.array(list(film.fiducials.values()))
    area = tuple((0.98 * np.r_[corners.min(axis=0), corners.max(axis=0)]).tolist())
    camera = replace(
        film, name=frame, size=size, area=area, matrix=tuple(fit.T.ravel().tolist()), fiducials={}
    )
    return camera, {
        mark.id: error.round(2).tolist() for mark, error in zip(marks, errors, strict=True)
    }


def on_one_line(points: np.ndarray) -> bool:
    """Whether points spread across their main direction by under 2 % of their length."""
    spread = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return len(points) < 3 or bool(spread[1] <= 0.02 * spread[0])
