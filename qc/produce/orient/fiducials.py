"""Interior orientation of scanned film, from its fiducial marks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qc.formats.cameras import Camera
from qc.formats.ground_control import Mark
from rules.errors import InputError, suggestion

FiducialResiduals = dict[str, list[float]]  # x and y in micrometres, by the mark's id

_FEWEST_POINTS = 3  # that span a plane
_LEAST_WIDTH = 0.02  # of a set of points, as a share of its length
_GROUND_SHARE = 0.98  # of the marks' extent. Outside it lies the film's border, and no ground.
_MM_TO_UM_UPWARDS = (1e3, -1e3)  # rows count downwards, and the film's y upwards


def scanned(
    film: Camera, frame: str, size: tuple[int, int], marks: Sequence[Mark]
) -> tuple[Camera, FiducialResiduals]:
    """The camera of one scan by an affine fit, and each mark's residual."""
    for mark in marks:
        if mark.id not in film.fiducials:
            hint = suggestion(mark.id, film.fiducials)
            raise InputError(f"Line {mark.line}: the camera has no fiducial '{mark.id}'. {hint}")
    terms = np.array([(*film.fiducials[mark.id], 1) for mark in marks]).reshape(-1, 3)
    pixels = np.array([mark.pixel for mark in marks]).reshape(-1, 2)
    if on_one_line(terms[:, :2]) or on_one_line(pixels):
        raise InputError(f"{frame} needs three fiducial marks or more, and not on one line.")

    fit = np.linalg.lstsq(terms, pixels)[0]
    errors_px = terms @ fit - pixels
    errors_mm = errors_px @ np.linalg.inv(fit[:2]) * (film.focal_mm or 0)
    errors_um = (errors_mm * _MM_TO_UM_UPWARDS).round(2).tolist()
    residuals = {mark.id: error for mark, error in zip(marks, errors_um, strict=True)}

    calibrated = np.array(list(film.fiducials.values()))
    extent = np.concatenate([calibrated.min(axis=0), calibrated.max(axis=0)])
    camera = replace(
        film,
        name=frame,
        size=size,
        area=tuple((_GROUND_SHARE * extent).tolist()),
        matrix=tuple(fit.T.ravel().tolist()),
        fiducials={},
    )
    return camera, residuals


def on_one_line(points: np.ndarray) -> bool:
    """Whether points are too few, or spread too little across their main direction, for a fit."""
    if len(points) < _FEWEST_POINTS:
        return True
    spread = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(spread[1] <= _LEAST_WIDTH * spread[0])
