"""What a plan can and cannot detect. Exact for the lot's size, unless called binomial."""

import bisect
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rules.sampling.plans import Plan

_CURVE_POINTS = 120


@dataclass(frozen=True)
class OperatingPoint:
    """How a plan treats lots with so many nonconforming tiles.

    Outgoing quality and total inspection suppose that a rejected lot is inspected in full, and
    that every nonconforming tile found is corrected.
    """

    nonconforming: int
    percent: float
    acceptance: float
    acceptance_binomial: float
    outgoing_percent: float
    total_inspection: float


@dataclass(frozen=True)
class Risks:
    """A plan's OC curve, and its landmarks."""

    curve: tuple[OperatingPoint, ...]
    good: OperatingPoint  # the agreed good quality, or else the worst accepted 95 times in 100
    even: OperatingPoint  # the best that is accepted at most half the time
    bad: OperatingPoint  # the agreed bad quality, or else the best accepted at most 1 time in 10
    outgoing_limit_percent: float

    @property
    def producer_risk(self) -> float:
        """The chance that a good lot is rejected."""
        return 1 - self.good.acceptance

    @property
    def consumer_risk(self) -> float:
        """The chance that a bad lot is accepted."""
        return self.bad.acceptance


def binomial_acceptance(n: int, ac: int, share: float) -> float:
    """The chance of acceptance in a process, or a lot far larger than the sample."""
    from scipy.special import bdtr

    return float(bdtr(min(ac, n), n, share))


def _chances(lot_size: int, n: int, most: int, nonconforming: ArrayLike) -> NDArray[np.float64]:
    """The hypergeometric chances of finding 0 to `most`: a row for each count in the lot."""
    from scipy.special import gammaln

    def log_choose(a: ArrayLike, b: ArrayLike) -> NDArray[np.float64]:
        return gammaln(np.add(a, 1)) - gammaln(np.add(b, 1)) - gammaln(np.subtract(a, b) + 1)

    bad, found = np.reshape(nonconforming, (-1, 1)), np.arange(min(most, n) + 1)
    ways = log_choose(bad, found) + log_choose(lot_size - bad, n - found)
    return np.exp(ways - log_choose(lot_size, n))


def operating_point(plan: Plan, nonconforming: int) -> OperatingPoint:
    """One point of the curve."""
    size, [chances] = plan.lot_size, _chances(plan.lot_size, plan.n, plan.ac, nonconforming)
    acceptance = min(float(chances.sum()), 1.0)
    return OperatingPoint(
        nonconforming=nonconforming,
        percent=100 * nonconforming / size,
        acceptance=acceptance,
        acceptance_binomial=binomial_acceptance(plan.n, plan.ac, nonconforming / size),
        outgoing_percent=100 * float(chances @ (nonconforming - np.arange(chances.size))) / size,
        total_inspection=plan.n + (1 - acceptance) * (size - plan.n),
    )


def _first_at_or_below(lot_size: int, n: int, most: int, chance: float) -> int:
    """The fewest nonconforming tiles with which finding `most` or fewer is this unlikely."""

    def unlikely(count: int) -> bool:
        return bool(_chances(lot_size, n, most, count).sum() <= chance + 1e-12)

    return bisect.bisect_left(range(lot_size + 1), True, key=unlikely)


def risks_of(plan: Plan) -> Risks:
    """The OC curve, out to where a lot is almost never accepted."""
    size = plan.lot_size

    def first(chance: float) -> int:
        return min(_first_at_or_below(size, plan.n, plan.ac, chance), size)

    good, bad = max(first(0.95) - 1, 0), first(0.1)
    if plan.good_percent:
        good = math.floor(plan.good_percent * size / 100 + 1e-9)
    if plan.bad_percent:
        bad = math.ceil(plan.bad_percent * size / 100 - 1e-9)
    counts = np.unique(np.linspace(0, max(first(0.005), bad), _CURVE_POINTS).round().astype(int))
    curve = tuple(operating_point(plan, int(count)) for count in counts)
    return Risks(
        curve=curve,
        good=operating_point(plan, good),
        even=operating_point(plan, first(0.5)),
        bad=operating_point(plan, bad),
        outgoing_limit_percent=max(point.outgoing_percent for point in curve),
    )


def most_nonconforming(lot_size: int, n: int, found: int, confidence: float = 0.95) -> int:
    """The exact one-sided upper confidence bound on the number of nonconforming tiles."""
    return _first_at_or_below(lot_size, n, found, 1 - confidence) - 1
