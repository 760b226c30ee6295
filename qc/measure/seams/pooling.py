"""The signs of several pieces in a row, taken together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qc.formats.pixels import Pixels
from qc.measure.seams import echoes
from qc.measure.seams.profiles import BROAD_DETAIL, COARSE_BEND, COARSE_DETAIL, REACH
from qc.measure.seams.signs import MOST_SLIP, Signs

MOST_BESIDE_PX = 9  # how far from the seamline the real cut is looked for

# Crop rows and the like make stronger false echoes in a wide corridor than in a narrow one.
_HANDICAPS = np.array([0, 0, 1, 2.5], np.float32)[:, None, None]
_QUIET_FLANK = 2  # an echo beside the seam that is stronger than this is a pattern of the ground
_LEAST_SLIP = 3
_LEAST_SLIP_SHARE = 0.2
_LEAST_SMOOTHNESS = 1.8  # noise gives 1.0, or 1.6 once it is resampled
_DIP_PX = 10
_LEAST_WIDE_DIP = 0.27  # in log energy


@dataclass(frozen=True)
class Peak:
    """The likeliest offset by one sign. Scores are in standard deviations."""

    lag: tuple[float, float]
    score: float
    shares: tuple[float, ...]  # what each piece adds to it; the mean is 1
    plausible: bool  # it has the shape that an offset gives

    @property
    def steady_score(self) -> float:
        """The score if no piece counts more than the third best. One roof cannot earn it."""
        if not self.plausible:
            return 0.0
        third = sorted(self.shares)[-min(3, len(self.shares))]
        return self.score * sum(min(share, third) for share in self.shares) / len(self.shares)


@dataclass(frozen=True)
class Pooled:
    """A stretch of a seam."""

    profiles: Pixels  # by piece, measure and distance
    echo: Peak  # right and down, or the reverse
    slip: Peak  # along the seam, and 0
    echo_scores: tuple[float, ...]  # the best in each corridor

    @property
    def has_wide_dip(self) -> bool:
        """Whether detail is lost as in a wide blend, of sides too far apart for an echo."""
        profile = self.profiles[:, BROAD_DETAIL].mean(axis=(0, 1))
        middle = profile[REACH - _DIP_PX : REACH + _DIP_PX + 1].mean()
        beside = (profile[: 2 * _DIP_PX].mean() + profile[-2 * _DIP_PX :].mean()) / 2
        return bool(beside - middle >= _LEAST_WIDE_DIP)

    @property
    def could_show_a_cut(self) -> bool:
        """Whether neighbouring rows are alike. In mere noise they are not, with or without one."""
        levels = self.profiles.mean(axis=(0, 2))
        return bool(levels[COARSE_DETAIL] - levels[COARSE_BEND] >= _LEAST_SMOOTHNESS)


def pooled(pieces: Sequence[Signs]) -> Pooled:
    """Pool some pieces."""
    echo, scores = _echo(np.array([piece.echoes for piece in pieces]))
    slip = _slip(np.array([piece.slips for piece in pieces]))
    return Pooled(np.array([piece.profiles for piece in pieces]), echo, slip, scores)


def _echo(each: Pixels) -> tuple[Peak, tuple[float, ...]]:
    surfaces = each.sum(axis=0)
    surfaces /= echoes.noise_of(surfaces[-2])
    peaks = echoes.peaks_of(surfaces)
    pattern = 2 * np.maximum(peaks[-1] - _QUIET_FLANK, 0)
    scores = peaks[:-1] - pattern - _HANDICAPS
    corridor, row, column = map(int, np.unravel_index(scores.argmax(), scores.shape))
    lag = (0.0, 0.0)
    alone = False
    if scores.max() > 0:
        lag = echoes.refined(surfaces[corridor], row, column)
        alone = echoes.stands_alone(surfaces[corridor], row, column)
    peak = Peak(lag, float(scores.max()), _shares(each[:, corridor, row, column]), alone)
    return peak, tuple(scores.max(axis=(1, 2)).tolist())


def _slip(each: Pixels) -> Peak:
    """What every line shows, such as a row of slanting shadows, is taken out first."""
    usual = np.median(each, axis=1, keepdims=True)
    each = each - usual
    surface = each.sum(axis=0)
    lags = np.abs(np.arange(-MOST_SLIP, MOST_SLIP + 1))
    searched = (lags >= _LEAST_SLIP) & (lags < MOST_SLIP)
    noise = echoes.scatter_of(surface[:, searched])
    first = len(surface) // 2 - MOST_BESIDE_PX
    near = np.where(searched, surface[first:-first], -np.inf)
    row, column = map(int, np.unravel_index(near.argmax(), near.shape))
    row += first
    lag = column - MOST_SLIP + echoes.summit(*surface[row, column - 1 : column + 2])
    score = float(surface[row, column]) / max(noise, 1e-6)
    # Sides that have slipped fit at the slip nearly as well as other rows do in place, and no
    # longer fit in place.
    in_place = float(usual[:, 0, MOST_SLIP].sum())
    gained = surface[row, column] >= _LEAST_SLIP_SHARE * in_place
    lost = -surface[row, MOST_SLIP] >= _LEAST_SLIP_SHARE * in_place
    return Peak((lag, 0.0), score, _shares(each[:, row, column]), bool(gained and lost))


def _shares(values: Pixels) -> tuple[float, ...]:
    return tuple((values / max(float(values.mean()), 1e-12)).tolist())
