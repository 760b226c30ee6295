"""Lines along which one pixel does not follow from the next.

No lens draws an edge that sharp. Such steps are summed along every short straight piece, and the
pieces are joined into the best lines that bend gently.
"""

from collections.abc import Iterator
from functools import partial

import cv2
import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from qc.formats.pixels import Pixels
from qc.measure.seams.search.leads import Lead, strongest

_ROWS = 16  # in a piece, which slopes by up to as many columns
_TOP_SCORE = 15  # of a pixel, so that a piece's fits in a byte
_MOST_BEND = 3  # by which a piece's slope may differ from that of the last
_CALMING = np.array([[1], [4], [1]], np.float32) / 6  # along the line, against noise
_THIRD_DIFFERENCE = np.array([[1, -3, 3, -1]], np.float32)
_AROUND_PX = 7
_NOISE_STEPS = 2  # grey levels that are added to their sum
_JPEG_BLOCK = 8
_TOLL = 2.2  # standard deviations that a piece must add, for a line to go on
_MOST_GAIN = 5.5  # from one piece, so that no short edge makes a lead
_LEAST_STRENGTH = 16
_REACH_PX = 16


def cuts_in(grey: Pixels) -> list[Lead]:
    """The strongest leads in an 8-bit image."""
    across = [lead.turned() for lead in _downwards(cv2.transpose(grey))]
    return [*_downwards(grey), *across]


def _downwards(grey: Pixels) -> Iterator[Lead]:
    height, width = grey.shape
    if min(height, width) < 4 * _ROWS:
        return
    pieces = _piece_sums(_sharpness(grey[: height - height % _ROWS]))
    some = pieces[:, ::4, _ROWS:-_ROWS:5]
    some = some[some > 0]  # nodata and burnt-out ground set no yardstick
    if not some.size:
        return
    usual = float(some.mean())
    spread = max(float(some.std()), 1.0)
    gains = np.minimum(pieces, min(round(usual + _MOST_GAIN * spread), 255)).astype(np.int16)
    gains -= round(usual + _TOLL * spread)
    totals = _best_totals(gains)
    ends = totals.max(axis=1).astype(np.float32) / spread
    trace = partial(_trace, totals, gains)
    for band, column, columns in strongest(ends, _LEAST_STRENGTH, _REACH_PX, trace):
        rows = (band - np.arange(len(columns))) * _ROWS
        path = np.column_stack([columns, rows]) + np.array([0.5, 0])
        yield Lead(path[::-1], float(ends[band, column]))


def _sharpness(grey: Pixels) -> Pixels:
    """How abrupt the step to the next pixel on the right is, against all the steps about it."""
    grey = cv2.filter2D(grey, -1, _CALMING)
    jerks = cv2.convertScaleAbs(cv2.filter2D(grey, cv2.CV_16S, _THIRD_DIFFERENCE, anchor=(1, 0)))
    steps = cv2.absdiff(grey[:, 1:], grey[:, :-1])
    around = cv2.boxFilter(steps, cv2.CV_16U, (_AROUND_PX, 1), normalize=False) + _NOISE_STEPS
    scores = cv2.divide(jerks[:, :-1], around, scale=_TOP_SCORE, dtype=cv2.CV_8U)
    scores = np.minimum(scores, _TOP_SCORE)
    # The edges of JPEG blocks are cuts too, but they are everywhere.
    whole = scores.shape[1] - scores.shape[1] % _JPEG_BLOCK
    by_phase = scores[::4, :whole].mean(axis=0).reshape(-1, _JPEG_BLOCK).mean(axis=0)
    for phase, excess in enumerate(np.rint(by_phase - np.median(by_phase)).astype(int).tolist()):
        if excess > 0:
            own = scores[:, phase::_JPEG_BLOCK]
            own -= np.minimum(own, excess)
    return scores


def _piece_sums(scores: Pixels) -> Pixels:
    """By band, slope and top column. Each piece is the sum of its two halves."""
    width = scores.shape[1]
    padded = np.pad(scores, ((0, 0), (_ROWS, _ROWS)))
    sums = np.broadcast_to(padded[:, None], (len(padded), 3, padded.shape[1]))
    rows = 1
    while rows < _ROWS:
        longer = np.zeros((len(sums) // 2, 4 * rows + 1, padded.shape[1]), np.uint8)
        for slope in range(-2 * rows, 2 * rows + 1):
            first = slope // 2
            upper = sums[::2, rows + first, rows:-rows]
            lower = sums[1::2, rows + slope - first, rows + first :][:, : upper.shape[1]]
            np.add(upper, lower, out=longer[:, 2 * rows + slope, rows:-rows])
        sums = longer
        rows *= 2
    return sums[..., _ROWS : _ROWS + width]


def _best_totals(gains: NDArray[np.int16]) -> NDArray[np.int16]:
    """For each piece, the score of the best line that ends with it."""
    _, slopes, width = gains.shape
    totals = np.empty_like(gains)
    last = np.zeros((slopes, width + 2 * _ROWS), np.int16)
    # A piece that starts in a column ends `slope` columns from there.
    down, right = last.strides
    by_end = as_strided(last[:, 2 * _ROWS :], (slopes, width), (down - right, right))
    bends = np.ones((2 * _MOST_BEND + 1, 1), np.uint8)
    for band, gain in enumerate(gains):
        np.add(cv2.dilate(np.ascontiguousarray(by_end), bends), gain, out=totals[band])
        np.maximum(totals[band], 0, out=last[:, _ROWS:-_ROWS])
    return totals


def _trace(
    totals: NDArray[np.int16], gains: NDArray[np.int16], band: int, column: int
) -> list[int]:
    _, slopes, width = totals.shape
    slope = int(totals[band, :, column].argmax())
    columns = [column]
    while totals.item(band, slope, column) > gains.item(band, slope, column):
        band -= 1
        before = range(max(slope - _MOST_BEND, 0), min(slope + _MOST_BEND + 1, slopes))
        starts = [(own, column - own + _ROWS) for own in before]
        scored = [(totals.item(band, own, x), own, x) for own, x in starts if 0 <= x < width]
        _, slope, column = max(scored)
        columns.append(column)
    return columns
