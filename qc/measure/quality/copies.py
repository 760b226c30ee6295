"""Upsampling by copying, which keeps edges sharp, but puts them only between every few rows."""

from collections.abc import Sequence

import numpy as np

from qc.formats.pixels import Pixels

_COPIED_SHARE = 0.15  # of the usual step between two rows, for one to be a copy of the other
# After compression no row is a copy, but the steps still beat.
_PADDED = 256
_LONGEST_BEAT_PX = 7.2  # JPEG's own blocks beat at 8 px
_JPEG_PX = 8
_LEAST_BEAT = 0.25  # of the usual step
_FIRST_SHARE = 0.7  # of the strongest beat, for a slower one to be the true period
_SAME_BEAT = 0.1  # the rows' and the columns' may differ by this share
# A change of CRS turns the copies by some degrees, so they beat only along short stretches.
_STRETCH_PX = 8
_LEAST_TURNED_BEAT = 0.3


def copying_factor(squares: Pixels) -> float:
    """How often each pixel stands in a row; 1 if nothing is copied."""
    by_stretch = _steps(squares), _steps(squares.transpose(0, 2, 1))
    by_square = [steps.mean(axis=1) for steps in by_stretch]
    exact = 1 / (1 - min(map(_copied_share, by_square)))
    beat = _shared_beat_px(by_square, _LEAST_BEAT)
    turned = _shared_beat_px(by_stretch, _LEAST_TURNED_BEAT)
    return round(max(exact, beat, turned), 2)


def _steps(squares: Pixels) -> Pixels:
    """From each row to the next: by square, stretch and row."""
    steps = np.abs(np.diff(squares, axis=1))
    stretches = steps.reshape(*steps.shape[:2], -1, _STRETCH_PX)
    return stretches.mean(axis=3).transpose(0, 2, 1)


def _shared_beat_px(both_ways: Sequence[Pixels], least: float) -> float:
    shorter, longer = sorted(_beat_px(own.reshape(-1, own.shape[-1]), least) for own in both_ways)
    return shorter if longer - shorter <= _SAME_BEAT * longer else 1.0


def _copied_share(steps: Pixels) -> float:
    usual = steps.mean(axis=1, keepdims=True)
    weights = np.broadcast_to(usual + 1e-6, steps.shape)
    return float(np.average(steps < _COPIED_SHARE * usual, weights=weights))


def _beat_px(steps: Pixels, least: float) -> float:
    """The period of the steps between rows; 1 if they have none."""
    apart = steps - steps.mean(axis=1, keepdims=True)
    beats = np.abs(np.fft.rfft(apart, _PADDED)).sum(axis=0) / (steps.sum() + 1e-6)
    first = int(_PADDED / _LONGEST_BEAT_PX)
    strongest = beats[first:].max()
    if strongest < least or beats[_PADDED // _JPEG_PX] > _FIRST_SHARE * strongest:
        return 1.0
    start = first + int(np.argmax(beats[first:] >= _FIRST_SHARE * strongest))
    return _PADDED / (start + int(beats[start : start + 6].argmax()))
