"""Resolution, noise and oversharpening, from the power of detail of each size.

Ground has about the same contrast in every octave of size. A lens lowers the finest octave a
little. Upsampling and blur cut it off, noise raises it, and sharpening raises the octave before.

Frequencies are in cycles per square. A ring's median is used, and not its mean, so that furrows,
orchards and JPEG's blocks, which lie in a few directions, count for little.
"""

import math
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Pixels
from rules.evidence.quality import Box, Resolution

_SIDE = 64
_RINGS = np.array([2.5, 3.5, 5, 7, 9, 11, 13, 15, 18, 21, 24, 27, 30])
_ROUNDING_POWER = 0.04  # what rounding three bands to whole levels adds to intensity

# Detail ends where its contrast, squared, is this share of that an octave coarser. Sound imagery
# loses most near its pixel size, so the share falls there.
_CUT_OFF_SHARES = np.interp(_RINGS, (21, 24, 27), (0.09, 0.06, 0.035))
_FULL_CUT_OFF = 40  # upsampling by a factor gives this over the factor
_LEAST_CONTRAST = 1.0  # an octave below the cut-off
# At this many times the cut-off, no more is left than a share, or than what JPEG adds.
_BEYOND = 1.7
_STILL_FALLING = 0.2
_COMPRESSION_ENERGY = 2.0

_QUIET_SHARE = 0.25  # of the squares, in which noise is looked for
_WHITE_SHARE = 0.55  # of the power at half the frequency; ground keeps 0.4 at most
_NO_PICTURE_SHARE = 0.5  # of the power of the coarsest detail


def power_of(squares: Pixels) -> Pixels:
    """By square and frequency. White noise has its variance at every frequency."""
    tapered = (squares - squares.mean(axis=(1, 2), keepdims=True)) * _window()
    spectra = np.array([cv2.dft(square, flags=cv2.DFT_COMPLEX_OUTPUT) for square in tapered])
    half = spectra[:, :, : _SIDE // 2 + 1]  # the other half mirrors it
    power: Pixels = (half[..., 0] ** 2 + half[..., 1] ** 2) / np.float32(_SIDE**2)
    return power.reshape(len(squares), -1)


def resolution_of(power: Pixels, box: Box | None = None) -> Resolution | None:
    """None where the ground has too little contrast to show a loss."""
    energy = _energy(power)
    finer = 2 * _RINGS[0] <= _RINGS
    coarser = np.exp(np.interp(_RINGS[finer] / 2, _RINGS, np.log(energy)))
    falls = np.log(energy[finer] / coarser / _CUT_OFF_SHARES[finer])
    contrasts = np.sqrt(coarser)
    lost = np.flatnonzero((falls < 0) & _stays_lost(energy)[finer])
    if not lost.size:
        contrast = round(float(np.median(contrasts)), 1)
        return Resolution(1.0, contrast, box) if contrasts[-1] >= _LEAST_CONTRAST else None
    first = int(lost[0])
    if contrasts[first] < _LEAST_CONTRAST:
        return None
    between = [first, max(first - 1, 0)]
    cut_off = float(np.interp(0, falls[between], _RINGS[finer][between]))
    return Resolution(round(_FULL_CUT_OFF / cut_off, 2), round(float(contrasts[first]), 1), box)


def noise_of(power: Pixels) -> tuple[float, bool]:
    """The standard deviation of white noise, or 0; and whether there is nothing else."""
    fine_ring = _ring_table()[0][-2]
    finest = power[:, fine_ring[fine_ring >= 0]].mean(axis=1)
    quiet = np.argsort(finest)[: math.ceil(_QUIET_SHARE * len(power))]
    rings = _ring_powers(power[quiet])
    top = float(rings[_RINGS > 24].mean())
    if top < _WHITE_SHARE * rings[(_RINGS > 12) & (_RINGS < 16)].mean():
        return 0.0, False
    coarsest = _ring_powers(power)[_RINGS < 6].mean()
    return math.sqrt(top), bool(top > _NO_PICTURE_SHARE * coarsest)


def harshness_of(power: Pixels) -> float:
    """The contrast of detail of 4 to 8 px, times its lead over that of 16 to 32 px."""
    energy = _energy(power)
    fine = float(energy[(_RINGS > 8) & (_RINGS < 16)].mean())
    coarse = float(energy[_RINGS < 4].mean())
    return fine / math.sqrt(coarse + 1)


def fine_share_of(power: Pixels) -> float:
    """The contrast of detail of 3 to 5 px, over that of 9 to 25 px."""
    energy = _energy(power)
    return math.sqrt(energy[(_RINGS > 12) & (_RINGS < 22)].mean() / energy[_RINGS < 8].mean())


def _stays_lost(energy: NDArray[np.float64]) -> NDArray[np.bool_]:
    """For each ring. A striped roof gives a fall too, but finer detail goes on below it."""
    beyond = np.interp(_BEYOND * _RINGS, _RINGS, energy)
    too_fine = _RINGS[-1] < _BEYOND * _RINGS
    return too_fine | (beyond < np.maximum(_STILL_FALLING * energy, _COMPRESSION_ENERGY))


def _energy(power: Pixels) -> NDArray[np.float64]:
    """The squared contrast per unit of the frequency's logarithm, in each ring."""
    own = np.maximum(_ring_powers(power) - _ROUNDING_POWER, _ROUNDING_POWER / 10)
    return 2 * np.pi * own * (_RINGS / _SIDE) ** 2


def _ring_powers(power: Pixels) -> NDArray[np.float64]:
    members, middles = _ring_table()
    pooled = np.append(power.mean(axis=0), np.inf)
    return np.asarray(np.sort(pooled[members])[np.arange(len(_RINGS)), middles], float)


@cache
def _ring_table() -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The frequencies of each ring, filled up with -1, and the place of each ring's median."""
    radii = _SIDE * np.hypot(np.fft.fftfreq(_SIDE)[:, None], np.fft.rfftfreq(_SIDE)).ravel()
    inside = np.abs(radii - _RINGS[:, None]) <= np.gradient(_RINGS)[:, None] / 2
    sizes = inside.sum(axis=1)
    members = np.full((len(_RINGS), sizes.max()), -1)
    for row, ring in zip(members, inside, strict=True):
        row[: ring.sum()] = np.flatnonzero(ring)
    return members, sizes // 2


@cache
def _window() -> Pixels:
    """Fades a square's edges, and keeps the power of noise."""
    side = np.hanning(_SIDE + 2)[1:-1]
    window = np.outer(side, side)
    return (window / np.sqrt(np.mean(window**2))).astype(np.float32)
