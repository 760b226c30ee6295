"""The formulas of positional accuracy. Residuals are rows of dx and dy, in metres."""

import math

import numpy as np
from numpy.typing import NDArray

Residuals = NDArray[np.float64]

# The radii that hold 90 and 95 % of a circular normal distribution, per sigma of one axis.
_RADIUS_90 = 2.146
_RADIUS_95 = 2.4477
_NSSDA_LEAST_RATIO = 0.6


def rmse(residuals: Residuals) -> tuple[float, float, float]:
    """Exterior accuracy: the RMSE in X, in Y and in the plane."""
    x, y = np.sqrt(np.mean(residuals**2, axis=0))
    return float(x), float(y), math.hypot(x, y)


def sdev(residuals: Residuals) -> tuple[float, float, float]:
    """The sample standard deviation in X, in Y and in the plane, of two or more points."""
    x, y = np.std(residuals, axis=0, ddof=1)
    return float(x), float(y), math.hypot(x, y)


def shift_p_value(residuals: Residuals) -> float | None:
    """How likely a mean this far from zero is by chance.

    A t-test on each axis, of which the smaller p-value is doubled (Bonferroni).
    """
    from scipy.special import stdtr

    n = len(residuals)
    if n < 3:
        return None
    means = residuals.mean(axis=0)
    errors = residuals.std(axis=0, ddof=1) / math.sqrt(n)
    t = max(abs(mean) / max(error, 1e-9) for mean, error in zip(means, errors, strict=True))
    return min(1.0, 4 * float(stdtr(n - 1, -t)))


def check_point_error(ground_sigma_m: float, image_sigma_m: float) -> float:
    """FGI equation 5: the point error of the check points themselves."""
    return math.sqrt(2 * ground_sigma_m**2 + 2 * image_sigma_m**2)


def map_accuracy(measured_m: float, check_point_error_m: float) -> float | None:
    """An accuracy with the check points' own error taken out; None if that error is larger."""
    remainder = measured_m**2 - check_point_error_m**2
    return math.sqrt(remainder) if remainder >= 0 else None


def nssda_95(rmse_x: float, rmse_y: float) -> float | None:
    """The NSSDA radius at 95 %; None where the axes differ more than the standard allows for."""
    if min(rmse_x, rmse_y) < _NSSDA_LEAST_RATIO * max(rmse_x, rmse_y):
        return None
    return _RADIUS_95 * (rmse_x + rmse_y) / 2


def circular_errors(rmse_xy: float) -> tuple[float, float]:
    """ISO 19157 measures 44 and 45, CE90 and CE95. They rest on the RMSE, so include any bias."""
    sigma = rmse_xy / math.sqrt(2)
    return _RADIUS_90 * sigma, _RADIUS_95 * sigma


def asprs_product_accuracy(fit_rmse: float, survey_rmse: float) -> float:
    """ASPRS Edition 2: the fit to the check points and the survey's own error, combined."""
    return math.hypot(fit_rmse, survey_rmse)


def hmk_tolerances(n: int, sigma: float) -> tuple[float, float]:
    """HMK: the largest mean and the largest RMS that n points may show for a specified sigma."""
    return 2 * sigma / math.sqrt(n), sigma * (0.96 + n**-0.4)
