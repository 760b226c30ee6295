"""Noticing, before the long work, that frames do not show the same ground where they overlap."""

from collections.abc import Sequence
from statistics import median

import cv2
import numpy as np

from qc.engine.previews import Preview
from qc.formats.pixels import Pixels, intensity_of

_FEWEST_CELLS = 3000
_LEAST_CORRELATION = 0.2
_LEAST_TEXTURE = 0.015  # of the mean
_MOST_PAIRS = 40


def gross_disagreement(previews: Sequence[Preview], pairs: Sequence[tuple[int, int]]) -> str | None:
    """The likely cause, if most overlaps that have any detail do not match."""
    detailed, heights, bad = 0, [], 0
    for first, second in pairs[:: max(1, len(pairs) // _MOST_PAIRS)]:
        a, b = previews[first], previews[second]
        shared = a.grid & b.grid
        both = a.valid[shared.within(a.grid)] & b.valid[shared.within(b.grid)]
        if both.sum() < _FEWEST_CELLS:
            continue
        one, other = (_detail(p.pixels[shared.within(p.grid)], both) for p in (a, b))
        if min(one[both].std(), other[both].std()) < _LEAST_TEXTURE:
            continue
        detailed += 1
        if np.corrcoef(one[both], other[both])[0, 1] < _LEAST_CORRELATION:
            bad += 1
            heights += _height_errors(a, b, one, other)
    if 2 * bad <= detailed:
        return None

    problem = f"The frames disagree in {bad} of {detailed} overlaps. "
    if 2 * len(heights) > bad:
        error = median(heights)
        return problem + (
            f"The terrain model lies about {abs(error):.0f} m too {'low' if error > 0 else 'high'} "
            "for the cameras: the two probably have different height datums."
        )
    return problem + (
        "Likely causes: angles in gon or radians (see --angles), the wrong camera or CRS, or "
        "frames that were turned after calibration."
    )


def _detail(pixels: Pixels, both: Pixels) -> Pixels:
    grey, weight = intensity_of(pixels).astype(np.float32) * both, both.astype(np.float32)
    fine, coarse = (
        cv2.GaussianBlur(grey, (0, 0), s) / np.maximum(cv2.GaussianBlur(weight, (0, 0), s), 1e-3)
        for s in (1.5, 8)
    )
    return (fine - coarse) * weight / max(float(grey[both].mean()), 1)


def _height_errors(a: Preview, b: Preview, one: Pixels, other: Pixels) -> list[float]:
    """A wrong height shifts two frames against each other along the line between the cameras."""
    rows, columns = (cv2.getOptimalDFTSize(2 * side) for side in one.shape)
    spectra = [np.fft.rfft2(image, (rows, columns)) for image in (one, other)]
    match = np.fft.irfft2(spectra[0].conj() * spectra[1], (rows, columns))
    down, across = np.unravel_index(match.argmax(), match.shape)
    shift = np.array(
        [(across + columns / 2) % columns - columns / 2, rows / 2 - (down + rows / 2) % rows]
    )
    base = np.subtract(b.source.nadir, a.source.nadir)
    along = float(shift @ base) / max(float(np.hypot(*base)), 1e-9)
    clear = match.max() > 0.25 * np.linalg.norm(one) * np.linalg.norm(other)
    if not (a.source.frame and clear and abs(along) > 0.95 * np.hypot(*shift) > 0):
        return []
    parallax = along * a.grid.res
    return [-a.source.height_m * parallax / (float(np.hypot(*base)) - parallax)]
