import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rules.sampling.plans import choose_plan
from rules.sampling.risks import binomial_acceptance, most_nonconforming, operating_point, risks_of
from rules.sampling.terms import Sampling


def test_every_published_point_of_an_oc_curve(oracle):
    rows = oracle("oc_binomial.csv")
    assert rows
    for row in rows:
        found = binomial_acceptance(int(row["n"]), int(row["ac"]), float(row["p"]))
        digits = len(row["pa_published"].partition(".")[2])
        assert round(found, digits) == float(row["pa_published"]), row


@given(st.integers(2, 5000), st.sampled_from([0.4, 2.5, 10]))
def test_the_curve_is_hypergeometric_and_never_rises(size, aql):
    plan = choose_plan(Sampling(aql=aql), [size])
    curve = risks_of(plan).curve
    expected = stats.hypergeom.cdf(plan.ac, size, [p.nonconforming for p in curve], plan.n)
    assert [point.acceptance for point in curve] == pytest.approx(expected, abs=1e-8)
    assert all(a.acceptance >= b.acceptance - 1e-9 for a, b in itertools.pairwise(curve))


def test_outgoing_quality_and_total_inspection_by_enumeration():
    plan = choose_plan(Sampling(aql=10), [12])
    found = [sum(tile < 4 for tile in s) for s in itertools.combinations(range(12), plan.n)]
    point = operating_point(plan, 4)
    assert point.outgoing_percent == pytest.approx(
        np.mean([(4 - d) * (d <= 1) for d in found]) / 0.12
    )
    assert point.total_inspection == pytest.approx(np.mean([5 if d <= 1 else 12 for d in found]))


@given(st.integers(10, 3000), st.integers(1, 10), st.integers(0, 10))
def test_the_confidence_bound_is_the_largest_count_that_is_not_ruled_out(size, n, found):
    found = min(found, n)
    bound = most_nonconforming(size, n, found)
    assert stats.hypergeom.cdf(found, size, bound, n) > 0.05
    assert bound == size or stats.hypergeom.cdf(found, size, bound + 1, n) <= 0.05 + 1e-9


def test_the_landmarks_of_a_plan_without_agreed_qualities():
    risks = risks_of(choose_plan(Sampling(sample_percent=1), [1000]))
    chances = stats.hypergeom.cdf(0, 1000, np.arange(1001), 10)
    counts = [point.nonconforming for point in (risks.good, risks.even, risks.bad)]
    assert counts == [sum(chances > 0.95) - 1, sum(chances > 0.5), sum(chances > 0.1)]


def test_the_risks_are_taken_at_the_agreed_qualities_rounded_outward():
    plan = choose_plan(Sampling(good_percent=3, bad_percent=9), [1010])
    risks = risks_of(plan)
    good, bad = stats.hypergeom.cdf(plan.ac, 1010, [30, 91], plan.n)
    assert (risks.producer_risk, risks.consumer_risk) == pytest.approx((1 - good, bad))


def test_the_binomial_chance_stands_beside_the_exact_one():
    plan = choose_plan(Sampling(sample_percent=10), [100])
    assert operating_point(plan, 5).acceptance_binomial == pytest.approx(0.95**10)


def test_the_outgoing_limit_is_the_worst_outgoing_quality():
    bad = np.arange(101)
    outgoing_percent = bad * stats.hypergeom.pmf(0, 100, bad, 10)
    risks = risks_of(choose_plan(Sampling(sample_percent=10), [100]))
    assert risks.outgoing_limit_percent == pytest.approx(outgoing_percent.max())
