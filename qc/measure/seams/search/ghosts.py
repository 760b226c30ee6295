"""Chains of squares that all have the same echo, as a feathered seam leaves."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import cv2
import numpy as np

from qc.formats.pixels import Pixels
from qc.measure.seams import echoes
from qc.measure.seams.search.leads import Lead, Path, strongest

_SIDE = 48
_MOST_LAG = 15
_LEAST_LAG = 3.7
_SHARP = np.array([[0, -1, 0], [-1, 4, -1], [0, -1, 0]], np.float32)
_FAINT = 6
_RIDGE_STEPS = ((0, 3), (2, 2), (3, 0), (2, -2))
_RIDGE_FLOOR = 0.5  # a ridge that is lower may be noise
_TOLL = 0.3  # standard deviations that a square must add, for a chain to go on
_SIDESTEP_TOLL = 1.0
_MOST_GAIN = 5.0
_LEAST_STRENGTH = 8
_YARDSTICK_SQUARES = 48

# Finding the middle of the blend, along a chain.
_ROOM_PX = 44
_BLEND_SIGMA_PX = 5
_SWERVE_PX = 26  # sideways from one square to the next, at the cost of one standard deviation


def ghosts_in(grey: Pixels, staggered: bool = False, to_beat: float = 0) -> list[Lead]:
    """The strongest leads in an 8-bit image.

    `staggered` is twice the work, for a seam that runs along the edges of the squares.
    """
    detail = _evened_detail(grey)
    least = max(_LEAST_STRENGTH, to_beat)
    leads = _in_squares(detail, least)
    if staggered:
        half = _SIDE // 2
        others = _in_squares(detail[half:, half:], least)
        leads += [replace(lead, path=lead.path + half) for lead in others]
    return leads


def _evened_detail(grey: Pixels) -> Pixels:
    """As `echoes.evened_detail`, but in whole numbers and at a third of the cost."""
    detail = cv2.filter2D(grey, cv2.CV_16S, _SHARP)
    strength = cv2.boxFilter(cv2.convertScaleAbs(detail), cv2.CV_16S, (3, 3), normalize=False)
    return cv2.divide(detail, strength + _FAINT, dtype=cv2.CV_32F)


def _in_squares(detail: Pixels, least: float) -> list[Lead]:
    if min(detail.shape) < _SIDE:
        return []
    gains = np.minimum(_scores(detail), _MOST_GAIN) - np.float32(_TOLL)
    across = [lead.turned() for lead in _downwards(gains.swapaxes(0, 1), least, turned=True)]
    return [*_downwards(gains, least, turned=False), *across]


def _scores(detail: Pixels) -> Pixels:
    """Each square's echo at each lag of the lower half-plane, in standard deviations."""
    rows, columns = (side // _SIDE for side in detail.shape)
    squares = detail[: rows * _SIDE, : columns * _SIDE].reshape(rows, _SIDE, columns, _SIDE)
    power = echoes.power_of(squares.swapaxes(1, 2)).reshape(rows * columns, _SIDE, -1)
    surfaces = echoes.bounded_echoes_of(power)

    # Lags first, so that each step below runs along all the squares at once.
    down = np.arange(-3, _MOST_LAG + 4)
    right = np.arange(-_MOST_LAG - 3, _MOST_LAG + 4)
    by_lag = cv2.transpose(surfaces.reshape(len(surfaces), -1)).reshape(_SIDE, _SIDE, -1)
    scores: Pixels = by_lag[down[:, None], right]
    some = scores[..., :: max(len(surfaces) // _YARDSTICK_SQUARES, 1)]
    middle = some.shape[2] // 2
    scores -= np.sort(some)[..., middle, None]  # what compression leaves everywhere
    distance = np.hypot(down[:, None], right)
    scores /= max(float(some[distance > 2 * _LEAST_LAG][::7].std()), 1e-9)
    scores[distance < 3] = np.inf

    own = scores[3:-3, 3:-3]
    height, width, _ = own.shape
    ridge = np.full_like(own, _RIDGE_FLOOR)
    for step_down, step_right in _RIDGE_STEPS:
        ahead = scores[3 + step_down :, 3 + step_right :][:height, :width]
        behind = scores[3 - step_down :, 3 - step_right :][:height, :width]
        np.maximum(ridge, np.minimum(ahead, behind), out=ridge)
    near = distance[3:-3, 3:-3] < _LEAST_LAG
    ridge[near] = _RIDGE_FLOOR
    lags = height * width
    twice_less = (own.reshape(lags, -1), 1, ridge.reshape(lags, -1), -2)
    peaks = cv2.addWeighted(*twice_less, 2 * _RIDGE_FLOOR)
    peaks[near.ravel()] = 0
    return cv2.transpose(peaks).reshape(rows, columns, -1)


def _downwards(gains: Pixels, least: float, turned: bool) -> Iterator[Lead]:
    totals = np.empty(gains.shape, np.float32)
    last = np.zeros(gains.shape[1:], np.float32)
    for row, gain in enumerate(gains):
        aside = last - np.float32(_SIDESTEP_TOLL)
        np.maximum(last[1:], aside[:-1], out=last[1:])
        np.maximum(last[:-1], aside[1:], out=last[:-1])
        np.add(last, gain, out=totals[row])
        np.maximum(totals[row], 0, out=last)
    ends = totals.max(axis=2)
    for row, column, columns in strongest(ends, least, 0, partial(_trace, totals)):
        down, right = divmod(int(totals[row, column].argmax()), 2 * _MOST_LAG + 1)
        lag = right - _MOST_LAG, down
        squares = np.column_stack([columns, row - np.arange(len(columns))])[::-1]
        yield Lead((squares + 0.5) * _SIDE, float(ends[row, column]), lag[::-1] if turned else lag)


def _trace(totals: Pixels, row: int, column: int) -> list[int]:
    lag = int(totals[row, column].argmax())
    columns = [column]
    for above in totals[:row, :, lag][::-1]:
        near = np.arange(max(column - 1, 0), min(column + 2, len(above)))
        scores = above[near] - _SIDESTEP_TOLL * (near != column)
        if scores.max() <= 0:
            break
        column = int(near[scores.argmax()])
        columns.append(column)
    return columns


def middle_of_blend(detail: Pixels, path: Path, echo: tuple[int, int]) -> Path:
    """Where the echo is strongest beside a chain, whose points are a square apart."""
    if np.ptp(path[:, 0]) > np.ptp(path[:, 1]):
        return middle_of_blend(detail.T, path[:, ::-1], echo[::-1])[:, ::-1]
    right, down = echo
    products = detail * np.roll(detail, (-down, -right), (0, 1))
    tops = np.rint(path[:, 1] - (_SIDE + down) / 2).astype(int).clip(0)
    sums = np.array([products[top : top + _SIDE].sum(axis=0) for top in tops])
    smooth: Pixels = cv2.GaussianBlur(sums, (6 * _BLEND_SIGMA_PX + 1, 1), _BLEND_SIGMA_PX)
    scores = smooth[:, ::2]
    scores /= max(float(scores.std()), 1e-9)
    columns = 2 * np.arange(scores.shape[1]) + right / 2
    scores[np.abs(columns - path[:, :1]) > _ROOM_PX] -= _MOST_GAIN

    tolls = ((columns[:, None] - columns) / _SWERVE_PX * 2) ** 2 / 2
    totals = [scores[0]]
    for own in scores[1:]:
        totals.append(own + (totals[-1] - tolls).max(axis=1))
    chosen = [int(totals[-1].argmax())]
    for total in totals[-2::-1]:
        chosen.append(int((total - tolls[chosen[-1]]).argmax()))
    return np.column_stack([columns[chosen[::-1]], path[:, 1]])
