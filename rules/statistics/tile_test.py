"""Whether a few points show that their tile is beyond a limit, or within it."""

import math

import numpy as np

from rules.statistics.positional import Residuals

_FEWEST_FOR_A_SHIFT = 3


def chance_beyond(residuals: Residuals, limit_m: float) -> float:
    """How likely such large errors are in a tile whose RMSE is just at the limit.

    That tile's errors are taken as round and normal. Points that agree on a shift say more than
    that, so their mean is tested against the limit too.
    """
    from scipy.special import chdtrc, stdtr

    n = len(residuals)
    chance = float(chdtrc(2 * n, _squares(residuals, limit_m)))
    if n < _FEWEST_FOR_A_SHIFT:
        return chance
    excess = math.hypot(*residuals.mean(axis=0)) - limit_m
    error = math.sqrt(float(np.var(residuals, axis=0, ddof=1).sum()) / n)
    return min(chance, float(stdtr(n - 1, -excess / max(error, 1e-9))))


def chance_within(residuals: Residuals, limit_m: float) -> float:
    """How likely such small errors are in that tile."""
    from scipy.special import chdtr

    return float(chdtr(2 * len(residuals), _squares(residuals, limit_m)))


def _squares(residuals: Residuals, limit_m: float) -> float:
    return 2 * float((residuals**2).sum()) / limit_m**2
