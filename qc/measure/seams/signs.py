"""The signs of an offset in one short piece of a seam. They mean little until they are pooled."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from qc.formats.pixels import Pixels
from qc.measure.seams import echoes
from qc.measure.seams.profiles import REACH, bands_of, profiles_of, straightened

PIECE_PX = 96
PATCH_PX = 160  # a square about the piece's middle, which holds its strip at any angle
CORRIDORS_PX = (5, 11, 20, 34)  # half widths, for feathers from none to 64 px
MOST_SLIP = 24
_SLIP_ROWS = 24
_ECHO_SIDE = 128
_DARK_SHARE = 0.25  # of the mean grey, added so that the noise in deep shadow is not blown up

# Threads that both make many short calls to numpy spend their time handing the interpreter to and
# fro. So they take turns at such work, while the others decode or transform.
SHORT_STEPS = threading.Lock()


@dataclass(frozen=True)
class Signs:
    """What one piece shows."""

    profiles: Pixels  # by measure and distance
    echoes: Pixels  # by corridor and lag. The last is the ground beside the widest corridor.
    slips: Pixels  # by distance and lag: how the rows on one side fit those on the other


def log_of(grey: Pixels) -> Pixels:
    """Grey values on a scale on which gain and bit depth make no difference."""
    return np.log(grey + np.float32(_DARK_SHARE * cv2.mean(grey)[0] + 1e-3))


def signs_of(patch: Pixels, line: Pixels) -> Signs:
    """From a patch without gaps, and the seam in its columns and rows, a pixel apart."""
    [signs] = signs_of_each([(patch, line)])
    return signs


def signs_of_each(pieces: Sequence[tuple[Pixels, Pixels]]) -> list[Signs]:
    """The same for a few pieces at once, whose transforms then run beside other threads."""
    if not pieces:
        return []
    with SHORT_STEPS:
        logs = [(log_of(patch), line) for patch, line in pieces]
        bands = [bands_of(straightened(log_grey, line)) for log_grey, line in logs]
        profiles = [profiles_of(own) for own in bands]
        slips = [_slips(own) for own in bands]
        details, distances = map(np.array, zip(*(_corridor(*own) for own in logs), strict=True))
    return list(map(Signs, profiles, _echoes(details, distances), slips))


def _corridor(log_grey: Pixels, line: Pixels) -> tuple[Pixels, Pixels]:
    """The detail in the middle of a patch, and each pixel's distance from the seam."""
    rim = (PATCH_PX - _ECHO_SIDE) // 2
    detail = echoes.evened_detail(log_grey[rim:-rim, rim:-rim])
    canvas = np.ones(detail.shape, np.uint8)
    cv2.polylines(canvas, [np.rint(line - rim).astype(np.int32)], False, (0,))
    return detail, cv2.distanceTransform(canvas, cv2.DIST_L2, 3)


def _echoes(details: Pixels, distances: Pixels) -> Pixels:
    """By piece, corridor and lag."""
    masks = distances[:, None] <= np.array([*CORRIDORS_PX, 0], np.float32)[:, None, None]
    masks[:, -1] = ~masks[:, -2]
    power = echoes.power_of(masks * details[:, None])
    power /= np.array([echoes.usual_power(own) for own in power[:, -1] + power[:, -2]])[:, None]
    power /= power.mean(axis=(2, 3), keepdims=True) + np.float32(1e-9)
    areas = np.count_nonzero(masks, axis=(2, 3), keepdims=True).astype(np.float32)
    return echoes.echoes_of(power) * np.sqrt(areas)  # so that all have the same noise


def _slips(bands: list[Pixels]) -> Pixels:
    from scipy import fft

    fine, middle, coarse = (band[REACH - _SLIP_ROWS : REACH + _SLIP_ROWS + 1] for band in bands)
    detail = fine + middle + np.float32(0.4) * coarse
    evened = detail / np.sqrt(cv2.blur(detail * detail, (13, 1)) + np.float32(2e-6))
    spectra = fft.rfft(evened, _ECHO_SIDE)
    # Rows 1, 3 and 5 px apart, about each line between two rows.
    crossed = spectra[2:-3].conj() * spectra[3:-2]
    crossed += spectra[1:-4].conj() * spectra[4:-1]
    crossed += spectra[:-5].conj() * spectra[5:]
    return fft.irfft(crossed)[:, np.arange(-MOST_SLIP, MOST_SLIP + 1)]
