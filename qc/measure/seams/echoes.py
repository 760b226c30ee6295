"""Ground that shows twice.

Where two frames are blended, or overlap by mistake, fine detail has an echo at their offset. That
is a sharp side peak in the autocorrelation of the whitened detail.
"""

from functools import cache

import cv2
import numpy as np

from qc.formats.pixels import Pixels

MOST_LAG = 24
_LEAST_LAG = 2.9  # nearer to the middle, an echo merges with the blur of the lens
_DETAIL_SIGMA_PX = 1.2
_CONTRAST_BOX_PX = 3
_LEAST_ENERGY = 2e-6
_LENS_SIGMA = 0.25  # cycles per pixel
_RIDGE_STEPS = ((0, 3), (1, 3), (2, 2), (3, 1), (3, 0), (3, -1), (2, -2), (1, -3))
_OWN_PEAK_PX = 1.9
_STEP_NOISE = 0.5  # by which the highest of those steps is too high on a plain
_LEAST_OVER_OTHERS = 3.5
_LOW_RIDGE = 2.0
_MAD_TO_SIGMA = 1.4826


def evened_detail(log_grey: Pixels) -> Pixels:
    """The fine detail at one strength everywhere, so that no bright edge outvotes the ground."""
    detail = log_grey - cv2.GaussianBlur(log_grey, (7, 7), _DETAIL_SIGMA_PX)
    energy = cv2.blur(detail * detail, (_CONTRAST_BOX_PX, _CONTRAST_BOX_PX))
    return detail / np.sqrt(energy + _LEAST_ENERGY)


def power_of(squares: Pixels) -> Pixels:
    """The power spectrum of each square in a stack."""
    from scipy import fft

    parts = fft.rfft2(squares).view(np.float32)
    parts *= parts
    return parts[..., ::2] + parts[..., 1::2]


def usual_power(power: Pixels) -> Pixels:
    """One spectrum without its fine pattern, which is where an echo lives."""
    box = len(power) // 6 | 1
    centred = np.fft.fftshift(power, axes=0)
    return np.fft.ifftshift(cv2.blur(centred, (box, box)), axes=0) + np.float32(1e-9)


def echoes_of(whitened_power: Pixels) -> Pixels:
    """The autocorrelations about lag 0. A logarithm tames crop rows. Spoils its input."""
    from scipy import fft

    side = whitened_power.shape[-2]
    whitened_power += np.float32(0.5)
    tamed = np.log(whitened_power, out=whitened_power)
    tamed *= _lens(side)
    lags = np.arange(-MOST_LAG, MOST_LAG + 1)
    return fft.irfft(fft.ifft(tamed, axis=-2)[..., lags, :])[..., lags]


def bounded_echoes_of(power: Pixels) -> Pixels:
    """Whole autocorrelations, in which no line on the ground can weigh much. Spoils its input."""
    from scipy import fft

    weights = _lens(power.shape[-2]).copy()
    # A square's own edges leak into the axes.
    weights[:, 0] = 0
    weights[0] = 0
    power /= power + usual_power(power[::3].mean(axis=0))
    power -= power.mean(axis=(1, 2), keepdims=True)
    power *= weights
    return fft.irfft2(power)


@cache
def _lens(side: int) -> Pixels:
    """Weights by frequency. The finest detail is mostly each frame's own noise."""
    squared = np.fft.fftfreq(side)[:, None] ** 2 + np.fft.rfftfreq(side) ** 2
    return np.exp(-squared / (2 * _LENS_SIGMA**2)).astype(np.float32)


def noise_of(surface: Pixels) -> float:
    """The standard deviation of a surface, which its peaks do not move."""
    return max(scatter_of(surface[_ring(len(surface))]), 1e-12)


def scatter_of(values: Pixels) -> float:
    """The standard deviation about 0, from the median size."""
    return _MAD_TO_SIGMA * float(np.median(np.abs(values)))


def peaks_of(scores: Pixels) -> Pixels:
    """A stack of surfaces less their middles and their ridges: parallel lines are no echo.

    The last is a yardstick for the others, and keeps more of its peaks.
    """
    side = scores.shape[-1]
    scores = np.where(_distances(side) > _OWN_PEAK_PX, scores, 0)
    padded = np.pad(scores, ((0, 0), (3, 3), (3, 3)), "edge")

    def aside(down: int, right: int) -> Pixels:
        return padded[:, 3 + down :, 3 + right :][:, :side, :side]

    # Whitening digs a pit in the middle, so a ridge through it is known by what lies outside.
    nearer, farther = (scores[:, *_outwards(side, step)] for step in (2, 3))
    ridge = np.maximum((nearer + farther) / 2, 0)
    for down, right in _RIDGE_STEPS:
        np.maximum(ridge, (aside(down, right) + aside(-down, -right)) / 2 - _STEP_NOISE, out=ridge)
    ridge[:-1] += np.maximum(ridge[:-1] - _LOW_RIDGE, 0)  # a high ridge is also a bumpy one
    return np.where(_ring(side), scores - ridge, 0)


@cache
def _outwards(side: int, step: int) -> tuple[Pixels, Pixels]:
    """For each lag, the row and column of one that is farther out. At the rim, farther in."""
    lags = np.mgrid[:side, :side] - side // 2
    distance = np.maximum(_distances(side), 1)
    wanted = np.where(distance + step <= side // 2, distance + step, distance - step)
    rows, columns = np.rint(lags * wanted / distance).astype(int).clip(-(side // 2), side // 2)
    return rows + side // 2, columns + side // 2


@cache
def _distances(side: int) -> Pixels:
    lags = np.arange(side) - side // 2
    return np.hypot(lags[:, None], lags)


@cache
def _ring(side: int) -> Pixels:
    return (_distances(side) > _LEAST_LAG) & (_distances(side) < side // 2)


def stands_alone(surface: Pixels, row: int, column: int) -> bool:
    """Whether a peak is a summit, high above all else at its distance from the middle.

    An echo is the only mark on its surface. A pattern, such as a frame's JPEG blocks, leaves many.
    """
    height = surface[row, column]
    if height < surface[row - 1 : row + 2, column - 1 : column + 2].max():
        return False
    side = len(surface)
    rows, columns = np.ogrid[:side, :side]
    own = np.hypot(rows - row, columns - column) <= _OWN_PEAK_PX
    distances = _distances(side)
    circle = _ring(side) & (np.abs(distances - distances[row, column]) <= _OWN_PEAK_PX)
    others = surface[circle & ~own & ~own[::-1, ::-1]]
    return bool(height >= _LEAST_OVER_OTHERS * np.sqrt(np.mean(others**2)))


def refined(surface: Pixels, row: int, column: int) -> tuple[float, float]:
    """The lag of a peak, right and down, to a fraction of a pixel."""
    middle = len(surface) // 2
    right = column - middle + summit(*surface[row, column - 1 : column + 2])
    down = row - middle + summit(*surface[row - 1 : row + 2, column])
    return right, down


def summit(before: float, top: float, after: float) -> float:
    """Where a parabola through three values has its top, from the middle one."""
    bend = 2 * top - before - after
    return float(np.clip((after - before) / (2 * bend), -0.5, 0.5)) if bend > 0 else 0.0
