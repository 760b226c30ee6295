"""The shift along a seam, from the finished mosaic alone.

Across a seam, row n of the straightened strip is (1 - w) P(t) + w P(t - s): the scene P, and the
scene shifted by s, blended by the feathering's ramp w. A hard seam breaks each feature, and a
feathered one shows it twice. Both leave a mark on the strip's spectrum along the seam. So for a
Gaussian scene with a power-law spectrum, the likelihood of every shift and feather width is
computed, frequency by frequency. The scene may lean at any slope, which accounts for oblique roads.
"""

import math
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Pixels
from rules.evidence.histogram import depth_for

WINDOW = 96  # columns along the seam
REACH = 21  # rows on either side of the seam that a strip must have

_ROWS = 12  # that are modelled together
_CONTROL_ROWS = 15  # from the seam to the middle of the seamless ground beside it
_SHIFTS = np.arange(-20, 21)
_NO_SHIFT = _SHIFTS.size // 2  # its index
# Feather widths, and how loosely each is meant. Where a seam bends or runs askew, its place is
# known to half a pixel only, and part of the shift goes across it.
_FEATHERS = ((0, 0), (4, 0), (8, 0), (14, 0), (2, 1), (8, 1))
_JAG = 0.15
_DRIFT = 0.15
_SLOPES = np.linspace(-1.25, 1.25, 15)
_FREQUENCIES = 2 * np.pi * np.arange(1, 43) / WINDOW
_ACROSS = np.arange(_ROWS) - (_ROWS - 1) / 2
# The scene: its blur, the power of its spectrum, and its share of noise. Usual, or very crisp.
Scene = tuple[float, float, float]
_SCENES = (0.3, 1.3, 0.005), (0.0, 1.0, 0.005)
_LEAKAGE = 3.0  # a shifted scene slides partly out of the window
_MOST_MISSING = 0.05
_SCENE_SAMPLES = 4  # windows from which the kind of scene is told
_LEAST_MARGIN = 6.0  # in log-likelihood, over any rival
_RIVAL_PX = 2  # a shift further than this from the best is a rival
# The rows on either side of the seam that must have detail.
_NEAREST_DETAIL_ROW = 2
_FARTHEST_DETAIL_ROW = 10
_LEAST_DETAIL = 0.017  # RMS gradient over the mean grey value
_LEAST_COHERENCE = 0.25  # between the gradients of neighbouring rows


def shifts_along(strips: Pixels) -> list[float | None]:
    """The shift in each window of one seam; None where it cannot be told.

    `strips` holds windows of 2 * REACH rows across and WINDOW columns along, with NaN for no image.
    """
    gradients = np.nan_to_num(np.gradient(strips, axis=2))
    usable = [index for index, strip in enumerate(strips) if _has_detail(strip, gradients[index])]
    shifts: list[float | None] = [None] * len(strips)
    if not usable:
        return shifts
    scene = _likeliest_scene(gradients[usable])
    scores = np.array([_evidence(gradients[index], scene) for index in usable])
    # One seam has one feather width. The windows that show a shift tell which.
    feather = int(scores.max(axis=2).sum(axis=0).argmax())
    for index, curve in zip(usable, scores[:, feather], strict=True):
        shifts[index] = _clear_peak(curve)
    return shifts


def _likeliest_scene(gradients: Pixels) -> Scene:
    """The kind of scene that best explains the seamless flanks of a few windows."""
    every = math.ceil(len(gradients) / _SCENE_SAMPLES)
    flanks = gradients[::every, :_ROWS]

    def fit(scene: Scene) -> float:
        return sum(_likelihood(rows, scene)[0, _NO_SHIFT] for rows in flanks)

    return max(_SCENES, key=fit)


def _clear_peak(curve: NDArray[np.float64]) -> float | None:
    """The likeliest shift, by a parabola through the top; None unless it beats all rivals."""
    best = int(curve.argmax())
    rivals = curve[np.abs(_SHIFTS - _SHIFTS[best]) > _RIVAL_PX]
    clear = curve[best] - rivals.max() >= _LEAST_MARGIN
    if not (clear and 0 < best < curve.size - 1):
        return None
    before, top, after = curve[best - 1 : best + 2]
    fraction = (after - before) / (2 * max(2 * top - before - after, 1e-9))
    return float(_SHIFTS[best] + fraction)


def _has_detail(strip: Pixels, gradient: Pixels) -> bool:
    """Whether features cross on both sides. Water is flat, or has ripples that lead nowhere."""
    if np.isnan(strip).mean() > _MOST_MISSING:
        return False
    grey = float(np.clip(np.nanmean(strip), 1, _mid_grey(strip)))
    left = gradient[REACH - _FARTHEST_DETAIL_ROW : REACH - _NEAREST_DETAIL_ROW]
    right = gradient[REACH + _NEAREST_DETAIL_ROW : REACH + _FARTHEST_DETAIL_ROW]
    for side in (left, right):
        energy = float(np.mean(side**2))
        if energy < (_LEAST_DETAIL * grey) ** 2:
            return False
        if np.mean(side[1:] * side[:-1]) < _LEAST_COHERENCE * energy:
            return False
    return True


def _mid_grey(strip: Pixels) -> float:
    """Bright ground, such as gravel, needs no more detail than middling ground does."""
    return 2.0 ** depth_for(int(min(np.nanmax(strip), np.iinfo(np.uint16).max))) / 2


def _evidence(gradient: Pixels, scene: Scene) -> NDArray[np.float64]:
    """The log-likelihood by feather and shift, less what seamless ground beside it also shows."""
    at_seam, *beside = (
        _likelihood(gradient[middle - _ROWS // 2 : middle + _ROWS // 2], scene)
        for middle in (REACH, REACH - _CONTROL_ROWS, REACH + _CONTROL_ROWS)
    )
    illusion = np.mean([np.maximum(side - side[0, _NO_SHIFT], 0) for side in beside], axis=0)
    return at_seam - illusion


def _likelihood(rows: Pixels, scene: Scene) -> NDArray[np.float64]:
    precision, log_determinant, shear = _model(*scene)
    spectrum = np.fft.rfft(rows * np.hanning(WINDOW))[:, 1 : _FREQUENCIES.size + 1]
    y = (spectrum.T[..., None] * shear).astype(np.complex64)  # frequency, row, slope
    outer = (y.conj()[:, :, None] * y[:, None]).reshape(_FREQUENCIES.size, _ROWS**2, -1)
    misfit = precision @ np.concatenate([outer.real, -outer.imag], axis=1)
    # Each frequency has a scale of its own, which makes the misfit count by its logarithm.
    total = -_ROWS * cv2.log(np.maximum(misfit, 1e-3).reshape(_FREQUENCIES.size, -1)).sum(axis=0)
    return total.reshape(len(_FEATHERS), _SHIFTS.size, -1).max(axis=2) - log_determinant


@cache
def _model(
    blur_px: float, exponent: float, noise: float
) -> tuple[NDArray[np.float32], NDArray[np.float64], NDArray[np.complex128]]:
    """The inverse covariance of the rows under each hypothesis, its volume, and the shears."""
    across = np.linspace(-np.pi, np.pi, 256, endpoint=False)
    k2 = _FREQUENCIES[:, None] ** 2 + across**2
    lags = np.cos((_ACROSS[:, None] - _ACROSS)[..., None] * across)
    power = np.exp(-(blur_px**2) * k2) / k2**exponent
    power /= power.sum(axis=1, keepdims=True)
    scene = np.einsum("fk,abk->fab", power, lags)
    slide = np.exp(-_LEAKAGE * (_SHIFTS[:, None] / WINDOW) ** 2)
    phase = (np.exp(-1j * np.outer(_SHIFTS, _FREQUENCIES)) * slide)[..., None, None]
    covariances = []
    for feather, loose in _FEATHERS:
        b = np.clip(0.5 + _ACROSS / max(feather, 1e-6), 0, 1)
        drift = np.exp(-((loose * _DRIFT * np.outer(_SHIFTS, across)) ** 2) / 2)
        between = np.einsum("fk,sk,abk->sfab", power, drift, lags, optimize=True)
        cross = phase * np.outer(b, 1 - b) * between
        jag = loose * _JAG * np.diag(np.gradient(b) ** 2) * 2 * (1 - phase.real)
        own = (np.outer(1 - b, 1 - b) + np.outer(b, b)) * scene + noise * np.eye(_ROWS)
        covariances.append(own + cross + cross.conj().swapaxes(-1, -2) + jag)
    by_frequency = np.linalg.inv(covariances).transpose(2, 0, 1, 3, 4)
    inverse = by_frequency.reshape(_FREQUENCIES.size, -1, _ROWS**2)
    precision = np.concatenate([inverse.real, inverse.imag], axis=2).astype(np.float32)
    shear = np.exp(1j * _FREQUENCIES[:, None, None] * np.outer(_ACROSS, _SLOPES))
    return precision, np.linalg.slogdet(covariances)[1].sum(axis=2), shear
