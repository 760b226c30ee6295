"""The 95 % confidence interval of an RMSE, also for errors that are neither normal nor independent.

The mean square is the squared shift plus the scatter about it. Each part has its own uncertainty,
and the two together give the degrees of freedom of a chi-square interval. So a pure shift is known
closely, while long tails, and errors that the points of one frame share, widen the interval.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rules.evidence.points import CheckPoint

Errors = NDArray[np.float64]  # a row for each point, and a column for each axis
Grouping = NDArray[np.intp]  # a group's number for each point

_TAIL = 0.025
# The variance of a squared error over its squared mean is 1 for round, normal errors. It is about
# this much more under FGI's model, where a height error grows with the distance from the nadir.
_LONG_TAILS = 1.6
_POINTS_TO_SHOW_TAILS = 40  # with so many, the points' own tails weigh as much as that figure
_TRIED_GROUPS = (2, 3, 4, 6, 9, 13, 20, 30)
_CLUSTERED_POINTS = 1000  # more are grouped by their tiles and frames alone
_SURELY_SHARED = 0.05  # the chance level at which groups count as having errors of their own
_FEWEST_DEGREES = 5  # so many groups have at least as many degrees of freedom
_ROUNDING = 1e-12


@dataclass(frozen=True)
class _Sharing:
    """What the points of a group have in common, by an analysis of variance."""

    groups: int
    companions: float = 0  # how many others the usual point has in its group
    share: float = 0  # of the scatter

    @property
    def effect(self) -> float:
        """By how much the sharing raises the variance of the scatter's mean square."""
        return self.companions * self.share**2


def groupings_of(points: Sequence[CheckPoint]) -> list[Grouping]:
    """The ways in which points may share an error: by frame, by tile, and by lying together."""
    named = [point.frame or "" for point in points], [point.tile or "" for point in points]
    groupings = [np.unique(names, return_inverse=True)[1] for names in named]
    counts = [count for count in _TRIED_GROUPS if 2 * count <= len(points)]
    if not counts or len(points) > _CLUSTERED_POINTS:
        return groupings
    positions = [point.position for point in points]
    if None in positions:
        # A table without positions still lists its points in the order they were visited.
        return groupings + [np.arange(len(points)) * count // len(points) for count in counts]
    from scipy.cluster.hierarchy import fcluster, linkage

    tree = linkage(np.array(positions, float), "ward")
    return groupings + [fcluster(tree, count, "maxclust") - 1 for count in counts]


def rmse_interval(errors: Errors, groupings: Sequence[Grouping] = ()) -> tuple[float, float]:
    """By the grouping in which the points share the most, if they surely do in any."""
    from scipy.special import chdtri

    square = float((errors**2).sum(axis=1).mean())
    if not square:
        return 0.0, 0.0
    degrees = 1.0
    if len(errors) > 1:
        found = (own for grouping in groupings if (own := _sharing(errors, grouping)))
        sharing = max((_Sharing(len(errors)), *found), key=lambda own: own.effect)
        variance = max(_variance_of_square(errors, sharing) / square**2, _ROUNDING)
        degrees = max(2 / variance, min(sharing.groups, _FEWEST_DEGREES))
    low, high = (math.sqrt(square * degrees / chdtri(degrees, tail)) for tail in (_TAIL, 1 - _TAIL))
    return low, high


def _variance_of_square(errors: Errors, sharing: _Sharing) -> float:
    """Of the mean square. The shift's part is widened as Student's t is."""
    from scipy.special import ndtri, stdtrit

    n = len(errors)
    shift = errors.mean(axis=0)
    apart = errors - shift
    covariance = apart.T @ apart / (n - 1)
    of_shift = 4 * float(shift @ covariance @ shift) / n
    of_shift *= 1 + sharing.companions * sharing.share
    of_shift *= float(stdtrit(sharing.groups - 1, _TAIL) / ndtri(_TAIL)) ** 2

    if_normal = 2 * float((covariance**2).sum()) / n
    assumed = if_normal * (1 + (_LONG_TAILS - 1) / (1 + n / _POINTS_TO_SHOW_TAILS))
    # Few points seldom include the large errors, so their own tails seem too short.
    shown = _LONG_TAILS * float((apart**2).sum(axis=1).var(ddof=1)) / n
    of_groups = if_normal * sharing.effect
    return of_shift + max(assumed, shown) + of_groups


def _sharing(errors: Errors, grouping: Grouping) -> _Sharing | None:
    from scipy.special import fdtrc

    n, axes = errors.shape
    apart = errors - errors.mean(axis=0)
    sizes = np.bincount(grouping)
    groups = int(np.count_nonzero(sizes))
    total = float((apart**2).sum())
    if not (1 < groups < n and total):
        return None
    sums = np.array([np.bincount(grouping, axis) for axis in apart.T])
    explained = float((sums**2 / np.maximum(sizes, 1)).sum())
    between = explained / (groups - 1)
    within = max(total - explained, _ROUNDING * total) / (n - groups)
    own_group = float((sizes**2).sum()) / n
    usual_size = (n - own_group) / (groups - 1)
    share = (between - within) / (between + (usual_size - 1) * within)
    chance = float(fdtrc(axes * (groups - 1), axes * (n - groups), between / within))
    return _Sharing(groups, own_group - 1, share) if chance < _SURELY_SHARED else None
