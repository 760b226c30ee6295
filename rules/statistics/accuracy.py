"""All accuracy figures of a set of check points, as they are stored and shown."""

import math
from dataclasses import dataclass

import numpy as np

from rules.evidence.points import CheckPoint, CheckPoints, residuals_of
from rules.messages import term
from rules.statistics import positional
from rules.statistics.interval import groupings_of, rmse_interval

INTERIOR_POINTS = 10  # an orthophoto needs more than this many (FGI 6.3)
_SIGNIFICANCE = 0.05
_WHOLE = term("all points")
_OUTLIER_FACTOR = 3
_MICROMETRE = 1e-6


@dataclass(frozen=True)
class TileAccuracy:
    """The shift of one orthophoto, and the scatter that is left without it."""

    tile: str
    n: int
    mean_x: float
    mean_y: float
    sdev_xy: float | None
    shift_significant: bool | None  # at 5 %; None with fewer than three points


@dataclass(frozen=True)
class Accuracy:
    """Accuracy figures in metres. Intervals are at 95 % confidence. None: not defined."""

    n: int
    mean_x: float
    mean_y: float
    bias: float  # ISO 19157 measure 128
    bias_significant: bool | None
    rmse_x: float
    rmse_y: float
    rmse_xy: float  # ISO 19157 measure 47
    rmse_x_interval: tuple[float, float]
    rmse_y_interval: tuple[float, float]
    rmse_xy_interval: tuple[float, float]
    sdev_x: float | None
    sdev_y: float | None
    sdev_xy: float | None
    mean_error: float  # ISO 19157 measure 28
    max_error: float
    interior_xy: float | None
    shifted_tiles_percent: float | None
    check_point_error: float | None
    map_rmse_xy: float | None
    map_interior_xy: float | None
    nssda_95: float | None
    asprs_rmse: float | None
    hmk_sigma: float  # the least specified sigma whose HMK tolerances the points meet
    ce90: float  # ISO 19157 measure 44
    ce95: float  # ISO 19157 measure 45
    threshold: float  # errors from this size up are flagged
    over_threshold: int  # ISO 19157 measure 30
    over_threshold_percent: float  # ISO 19157 measure 31
    flagged: tuple[str, ...]
    tiles: tuple[TileAccuracy, ...]


def accuracy_of(points: CheckPoints, threshold_m: float | None = None) -> Accuracy:
    """Every figure for the points that count.

    Without a threshold, a point is flagged from three times the RMSE that the median error
    implies, which the outliers themselves cannot inflate.
    """
    residuals = points.residuals
    n = len(points.used)
    errors = np.hypot(*residuals.T)
    mean_x, mean_y = (float(mean) for mean in residuals.mean(axis=0))
    rmse_x, rmse_y, rmse_xy = positional.rmse(residuals)
    sdev_x, sdev_y, sdev_xy = positional.sdev(residuals) if n > 1 else (None, None, None)
    if threshold_m is None:
        robust_rmse = float(np.median(errors)) / math.sqrt(math.log(2))
        threshold_m = _OUTLIER_FACTOR * (robust_rmse or rmse_xy)
    flagged = tuple(p.id for p in points.used if p.error_m > 0 and is_outlier(p, threshold_m))

    tiles = tile_accuracies(points.used)
    interior = interior_accuracy(tiles)
    tested = [tile.shift_significant for tile in tiles if tile.shift_significant is not None]
    ground = points.ground_sigma_m
    image = points.image_sigma_m
    own = None
    if ground is not None or image is not None:
        own = positional.check_point_error(ground or 0, image or 0)

    def without_own_error(value: float | None) -> float | None:
        return None if own is None or value is None else positional.map_accuracy(value, own)

    groupings = groupings_of(points.used)
    ce90, ce95 = positional.circular_errors(rmse_xy)
    most_shift, most_rms = positional.hmk_tolerances(n, 1.0)
    return Accuracy(
        n=n,
        mean_x=mean_x,
        mean_y=mean_y,
        bias=math.hypot(mean_x, mean_y),
        bias_significant=_shift_significant(residuals),
        rmse_x=rmse_x,
        rmse_y=rmse_y,
        rmse_xy=rmse_xy,
        rmse_x_interval=rmse_interval(residuals[:, :1], groupings),
        rmse_y_interval=rmse_interval(residuals[:, 1:], groupings),
        rmse_xy_interval=rmse_interval(residuals, groupings),
        sdev_x=sdev_x,
        sdev_y=sdev_y,
        sdev_xy=sdev_xy,
        mean_error=float(errors.mean()),
        max_error=float(errors.max()),
        interior_xy=interior,
        shifted_tiles_percent=100 * sum(tested) / len(tested) if tested else None,
        check_point_error=own,
        map_rmse_xy=without_own_error(rmse_xy),
        map_interior_xy=without_own_error(interior),
        nssda_95=positional.nssda_95(rmse_x, rmse_y),
        asprs_rmse=(
            None
            if ground is None
            else positional.asprs_product_accuracy(rmse_xy, ground * math.sqrt(2))
        ),
        hmk_sigma=max(rmse_xy / most_rms, math.hypot(mean_x, mean_y) / most_shift),
        ce90=ce90,
        ce95=ce95,
        threshold=threshold_m,
        over_threshold=len(flagged),
        over_threshold_percent=100 * len(flagged) / n,
        flagged=flagged,
        tiles=tiles,
    )


def is_outlier(point: CheckPoint, threshold_m: float) -> bool:
    """Whether an error reaches a threshold, to the micrometre."""
    return point.error_m >= threshold_m - _MICROMETRE


def tile_accuracies(points: tuple[CheckPoint, ...]) -> tuple[TileAccuracy, ...]:
    """The figures of each orthophoto. Points that name no tile are taken as one."""
    groups: dict[str, list[CheckPoint]] = {}
    for point in points:
        groups.setdefault(point.tile or _WHOLE, []).append(point)
    tiles = []
    for name, members in sorted(groups.items()):
        residuals = residuals_of(tuple(members))
        mean_x, mean_y = (float(mean) for mean in residuals.mean(axis=0))
        scatter = positional.sdev(residuals)[2] if len(members) > 1 else None
        significant = _shift_significant(residuals)
        tiles.append(TileAccuracy(name, len(members), mean_x, mean_y, scatter, significant))
    return tuple(tiles)


def interior_accuracy(tiles: tuple[TileAccuracy, ...]) -> float | None:
    """FGI 6.1: the orthophotos' standard deviations, averaged with point counts as weights."""
    rich = [(t.n, t.sdev_xy) for t in tiles if t.n > INTERIOR_POINTS and t.sdev_xy is not None]
    return sum(n * sdev for n, sdev in rich) / sum(n for n, _ in rich) if rich else None


def _shift_significant(residuals: positional.Residuals) -> bool | None:
    p_value = positional.shift_p_value(residuals)
    return None if p_value is None else p_value < _SIGNIFICANCE
