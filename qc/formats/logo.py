"""A contract's logo."""

from pathlib import Path

import cv2
import numpy as np

from qc.formats.raster import UnreadableError, open_raster
from rules.errors import InputError

_HEIGHT_PX, _MOST_PIXELS = 160, 50e6


def read_logo(path: Path) -> bytes:
    """A PNG or JPEG, drawn anew as a small PNG, so that nothing but its pixels reaches a report."""
    try:
        with open_raster(path) as dataset:
            fits = (
                dataset.driver in ("PNG", "JPEG") and dataset.width * dataset.height < _MOST_PIXELS
            )
    except UnreadableError:
        fits = False
    image = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED) if fits else None
    if image is None:
        raise InputError(f"The logo {path} must be a PNG or JPEG of under 50 megapixels.")
    scale = min(_HEIGHT_PX / image.shape[0], 5 * _HEIGHT_PX / image.shape[1], 1)
    size = [max(round(side * scale), 1) for side in image.shape[1::-1]]
    return cv2.imencode(".png", cv2.resize(image, size, interpolation=cv2.INTER_AREA))[1].tobytes()
