import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rules.errors import InputError
from rules.sampling.plans import choose_plan, through_two_points
from rules.sampling.terms import Sampling


def test_every_published_design(oracle):
    rows = [list(map(float, row.values())) for row in oracle("plan_design.csv")]
    assert [through_two_points(a, 1 - b, c, d) for a, b, c, d, *_ in rows] == [(80, 7), (110, 3)]
    assert [row[4:] for row in rows] == [[80, 7], [110, 3]]


@pytest.mark.parametrize(
    ("percent", "blocks", "n"), [(3, [3600], 108), (7, [100], 7), (3, [20], 2), (3, [50, 30, 1], 5)]
)
def test_the_fgi_plan(percent, blocks, n):
    plan = choose_plan(Sampling(sample_percent=percent), blocks)
    assert (plan.n, plan.ac, plan.re) == (n, 0, 1)


@given(st.integers(2, 2000), st.integers(1, 40))
def test_an_isolated_lot_gets_the_smallest_sample_that_keeps_the_risk(size, percent):
    n, bad = choose_plan(Sampling(bad_percent=percent), [size]).n, -(-size * percent // 100)
    assert stats.hypergeom.cdf(0, size, bad, n) <= 0.1 + 1e-9
    assert n == 1 or stats.hypergeom.cdf(0, size, bad, n - 1) > 0.1


def numbers(plan):
    return plan.n, plan.ac, plan.re


@pytest.mark.parametrize(
    ("terms", "severity", "expected"),
    [
        ({}, "normal", (80, 2, 3)),
        ({}, "tightened", (80, 1, 2)),
        ({"level": "III"}, "normal", (125, 3, 4)),
        ({"level": "S-4"}, "normal", (13, 0, 1)),
    ],
)
def test_an_iso_plan_is_at_level_2_for_all_blocks_together(terms, severity, expected):
    assert numbers(choose_plan(Sampling(aql=1, **terms), [400, 600], severity)) == expected


def test_a_sample_is_no_larger_than_the_lot():
    plan = choose_plan(Sampling(aql=0.1), [10])
    assert (numbers(plan), plan.wanted_n, plan.full) == ((10, 0, 1), 125, True)
    assert not choose_plan(Sampling(sample_percent=90), [10]).full


def test_a_percentage_is_rounded_up():
    assert choose_plan(Sampling(sample_percent=3), [101]).n == 4


def smallest_plan(good, producer_risk, bad, consumer_risk):
    """By trying every sample size and acceptance number in turn."""

    def accepted(n, ac, share):
        return sum(math.comb(n, k) * share**k * (1 - share) ** (n - k) for k in range(ac + 1))

    for n in itertools.count(1):
        ac = next(ac for ac in range(n + 1) if accepted(n, ac, good) >= 1 - producer_risk)
        if accepted(n, ac, bad) <= consumer_risk:
            break
    return n, ac, ac + 1


@pytest.mark.parametrize(
    ("risks", "producer", "consumer"),
    [({}, 0.05, 0.1), ({"producer_risk": 1, "consumer_risk": 2}, 0.01, 0.02)],
)
def test_a_two_point_plan_is_the_smallest_that_keeps_both_risks(risks, producer, consumer):
    plan = choose_plan(Sampling(good_percent=3, bad_percent=9, **risks), [5000])
    assert numbers(plan) == smallest_plan(0.03, producer, 0.09, consumer)


@pytest.mark.parametrize(("size", "ac"), [(99, 2), (100, 3), (133, 3)])
def test_full_inspection_accepts_just_the_lots_that_are_as_good_as_agreed(size, ac):
    assert numbers(choose_plan(Sampling(good_percent=3, bad_percent=6), [size])) == (
        size,
        ac,
        ac + 1,
    )


def test_a_design_that_needs_exactly_the_whole_lot_is_full_inspection():
    size, _, _ = smallest_plan(0.03, 0.05, 0.09, 0.1)
    plan = choose_plan(Sampling(good_percent=3, bad_percent=9), [size])
    assert (plan.n, plan.ac) == (size, 3 * size // 100)


def test_an_isolated_lot_is_accepted_only_without_a_fault():
    """With one bad tile in 100, a sample of 95 misses it 5 times in 100."""
    assert numbers(choose_plan(Sampling(bad_percent=1, consumer_risk=5), [100])) == (95, 0, 1)


def test_terms_without_a_plan_are_refused():
    with pytest.raises(InputError):
        choose_plan(Sampling(seed=1), [100])
