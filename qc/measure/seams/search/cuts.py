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
_TOP_SCORE = 15  # of a pixel
_MOST_BEND = 4  # columns by which a piece's slope may differ from that of the last
_CALMING = np.array([[1], [4], [1]], np.float32) / 6  # along the line, against noise
_THIRD_DIFFERENCE = np.array([[1, -3, 3, -1]], np.float32)
_AROUND_PX = 7
_NOISE_STEPS = 2  # grey levels that are added to their sum
_JPEG_BLOCK = 8
_TOLL = 2.1  # standard deviations that a piece must add, for a line to go on
_MOST_GAIN = 5.5  # from one piece, so that no short edge makes a lead
_LEAST_STRENGTH = 12
_REACH_PX = 16


def cuts_in(grey: Pixels, stride: int = 1, to_beat: float = 0) -> list[Lead]:
    """The strongest leads in an 8-bit image. A `stride` of 2 takes every second row and slope."""
    least = max(_LEAST_STRENGTH, to_beat)
    across = [lead.turned() for lead in _downwards(cv2.transpose(grey), stride, least)]
    return [*_downwards(grey, stride, least), *across]


def _downwards(grey: Pixels, stride: int, least: float) -> Iterator[Lead]:
    height, width = grey.shape
    if min(height, width) < 4 * _ROWS:
        return
    pieces = _piece_sums(_sharpness(grey[: height - height % _ROWS], stride), stride)
    some = pieces[::2, ::4, _ROWS:-_ROWS:7]
    some = some[some > 0]  # nodata and burnt-out ground set no yardstick
    if not some.size:
        return
    usual = float(some.mean())
    spread = max(float(some.std()), 1.0)
    by_sum = np.minimum(np.arange(256), round(usual + _MOST_GAIN * spread))
    by_sum -= round(usual + _TOLL * spread)
    flat: Pixels = cv2.LUT(pieces.reshape(len(pieces), -1), by_sum.astype(np.int16))
    gains = flat.reshape(pieces.shape)
    totals = _best_totals(gains, stride)
    ends = totals.max(axis=1) / np.float32(spread)
    trace = partial(_trace, totals, gains, stride)
    for band, column, columns in strongest(ends, least, _REACH_PX, trace):
        rows = (band - np.arange(len(columns))) * _ROWS
        path = np.column_stack([columns, rows]) + np.array([0.5, 0])
        yield Lead(path[::-1], float(ends[band, column]))


def _sharpness(grey: Pixels, stride: int) -> Pixels:
    """How abrupt the step to the next pixel on the right is, against all the steps about it."""
    grey = np.ascontiguousarray(cv2.filter2D(grey, -1, _CALMING)[::stride])
    jerks = cv2.convertScaleAbs(cv2.filter2D(grey, cv2.CV_16S, _THIRD_DIFFERENCE, anchor=(1, 0)))
    steps = cv2.absdiff(grey[:, 1:], grey[:, :-1])
    around = cv2.boxFilter(steps, cv2.CV_16U, (_AROUND_PX, 1), normalize=False) + _NOISE_STEPS
    scores = cv2.divide(jerks[:, :-1], around, scale=_TOP_SCORE, dtype=cv2.CV_8U)
    _, scores = cv2.threshold(scores, _TOP_SCORE, 0, cv2.THRESH_TRUNC)
    # The edges of JPEG blocks are cuts too, but they are everywhere.
    whole = scores.shape[1] - scores.shape[1] % _JPEG_BLOCK
    by_column = cv2.reduce(scores, 0, cv2.REDUCE_AVG, dtype=cv2.CV_32F)[0, :whole]
    by_phase = by_column.reshape(-1, _JPEG_BLOCK).mean(axis=0)
    for phase, excess in enumerate(np.rint(by_phase - np.median(by_phase)).astype(int).tolist()):
        if excess > 0:
            own = scores[:, phase::_JPEG_BLOCK]
            own -= np.minimum(own, excess)
    return scores


def _piece_sums(scores: Pixels, stride: int) -> Pixels:
    """By band, slope and top column. Each piece is the sum of its two halves."""
    width = scores.shape[1]
    padded = np.pad(scores, ((0, 0), (_ROWS, _ROWS)))
    sums = np.broadcast_to(padded[:, None], (len(padded), 3, padded.shape[1]))
    rows = 1
    while rows * stride < _ROWS:
        longer = np.zeros((len(sums) // 2, 4 * rows + 1, padded.shape[1]), np.uint8)
        rim = rows * stride
        for slope in range(-2 * rows, 2 * rows + 1):
            first = slope // 2
            upper = sums[::2, rows + first, rim:-rim]
            lower = sums[1::2, rows + slope - first, rim + first * stride :][:, : upper.shape[1]]
            np.add(upper, lower, out=longer[:, 2 * rows + slope, rim:-rim])
        sums = longer
        rows *= 2
    return sums[..., _ROWS : _ROWS + width]


def _best_totals(gains: NDArray[np.int16], stride: int) -> NDArray[np.int16]:
    """For each piece, the score of the best line that ends with it."""
    _, slopes, width = gains.shape
    totals = np.empty_like(gains)
    last = np.zeros((slopes, width + 2 * _ROWS), np.int16)
    # A piece that starts in a column ends its slope's strides from there.
    down, right = last.strides
    by_end = as_strided(last[:, 2 * _ROWS :], (slopes, width), (down - stride * right, right))
    bends = np.ones((2 * _MOST_BEND // stride + 1, 1), np.uint8)
    for band, gain in enumerate(gains):
        np.add(cv2.dilate(np.ascontiguousarray(by_end), bends), gain, out=totals[band])
        np.maximum(totals[band], 0, out=last[:, _ROWS:-_ROWS])
    return totals


def _trace(
    totals: NDArray[np.int16], gains: NDArray[np.int16], stride: int, band: int, column: int
) -> list[int]:
    _, slopes, width = totals.shape
    slope = int(totals[band, :, column].argmax())
    bend = _MOST_BEND // stride
    columns = [column]
    while totals.item(band, slope, column) > gains.item(band, slope, column):
        band -= 1
        before = range(max(slope - bend, 0), min(slope + bend + 1, slopes))
        starts = [(own, column - own * stride + _ROWS) for own in before]
        scored = [(totals.item(band, own, x), own, x) for own, x in starts if 0 <= x < width]
        _, slope, column = max(scored)
        columns.append(column)
    return columns
