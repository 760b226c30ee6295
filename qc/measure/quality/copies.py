"""Upsampling by copying, which keeps edges sharp, but puts them only between every few rows."""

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


def copying_factor(squares: Pixels) -> float:
    """How often each pixel stands in a row; 1 if nothing is copied."""
    rows = np.abs(np.diff(squares, axis=1)).mean(axis=2)
    columns = np.abs(np.diff(squares, axis=2)).mean(axis=1)
    exact = 1 / (1 - min(_copied_share(rows), _copied_share(columns)))
    shorter, longer = sorted((_beat_px(rows), _beat_px(columns)))
    beat = shorter if longer - shorter <= _SAME_BEAT * longer else 1.0
    return round(max(exact, beat), 2)


def _copied_share(steps: Pixels) -> float:
    usual = steps.mean(axis=1, keepdims=True)
    weights = np.broadcast_to(usual + 1e-6, steps.shape)
    return float(np.average(steps < _COPIED_SHARE * usual, weights=weights))


def _beat_px(steps: Pixels) -> float:
    """The period of the steps between rows, from each square's; 1 if they have none."""
    apart = steps - steps.mean(axis=1, keepdims=True)
    beats = np.abs(np.fft.rfft(apart, _PADDED)).sum(axis=0) / (steps.sum() + 1e-6)
    first = int(_PADDED / _LONGEST_BEAT_PX)
    strongest = beats[first:].max()
    if strongest < _LEAST_BEAT or beats[_PADDED // _JPEG_PX] > _FIRST_SHARE * strongest:
        return 1.0
    start = first + int(np.argmax(beats[first:] >= _FIRST_SHARE * strongest))
    return _PADDED / (start + int(beats[start : start + 6].argmax()))
