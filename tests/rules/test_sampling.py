import hashlib
import itertools
from collections import Counter
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rules.findings import Finding, Status
from rules.sampling.draw import Stratum, by_area, by_block, draw
from rules.sampling.iso_2859 import code_letter, single_plan
from rules.sampling.plans import choose_plan, through_two_points
from rules.sampling.risks import binomial_acceptance, most_nonconforming, operating_point, risks_of
from rules.sampling.switching import PastLot, standing_after
from rules.sampling.terms import Sampling
from rules.statistics.control import control_chart, p_chart
from rules.verdict import Verdict, decide


def test_every_code_letter(oracle):
    rows = oracle("code_letters.csv")
    assert len(rows) == 105
    for row in rows:
        for size in (row["lot_min"], row["lot_max"] or 10**8):
            assert code_letter(int(size), row["level"]) == row["letter"], row


def test_every_single_plan(oracle):
    rows = oracle("single_plans.csv")
    assert len(rows) == 768
    for row in rows:
        n, ac = single_plan(row["letter"], float(row["aql"]), row["severity"])
        assert (n, ac, ac + 1) == (int(row["n"]), int(row["ac"]), int(row["re"])), row


def test_every_published_point_of_an_oc_curve(oracle):
    rows = oracle("oc_binomial.csv")
    assert rows
    for row in rows:
        found = binomial_acceptance(int(row["n"]), int(row["ac"]), float(row["p"]))
        digits = len(row["pa_published"].partition(".")[2])
        assert round(found, digits) == float(row["pa_published"]), row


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


NAMES = tuple(f"{index:03}.tif" for index in range(200))


def test_the_draw_is_the_documented_one_whatever_the_order_or_folders():
    expected = sorted(
        sorted(NAMES, key=lambda n: hashlib.sha256(f"42:{n}".encode()).hexdigest())[:5]
    )
    moved = tuple(f"copy/{name}" for name in reversed(NAMES))
    assert draw([Stratum("all", NAMES, 5)], 42) == expected
    assert draw([Stratum("all", moved, 5)], 42) == [f"copy/{name}" for name in expected]


def test_every_tile_is_as_likely_to_be_drawn():
    counts = Counter(name for seed in range(1000) for name in draw([Stratum("", NAMES, 10)], seed))
    assert stats.chisquare([counts[name] for name in NAMES]).pvalue > 0.01


@pytest.mark.parametrize("bad", [4, 14, 30])
@pytest.mark.parametrize("terms", [Sampling(aql=2.5), Sampling(sample_percent=3)])
def test_draw_and_verdict_accept_as_often_as_the_curve_says(terms, bad):
    plan, rounds = choose_plan(terms, [200]), 1500

    def finding(name):
        status = Status.FAIL if name in NAMES[:bad] else Status.PASS
        return Finding("format.readable", name, status, None, "", None, "", True, name)

    samples = (draw([Stratum("all", NAMES, plan.n)], seed) for seed in range(rounds))
    accepted = sum(decide(list(map(finding, s)), plan.re).verdict == "accepted" for s in samples)
    assert stats.binomtest(accepted, rounds, operating_point(plan, bad).acceptance).pvalue > 0.005


@given(st.lists(st.integers(1, 40), min_size=1, max_size=8), st.integers(1, 100))
def test_blocks_share_the_sample_and_each_gives_two(sizes, percent):
    blocks = {str(i): [f"{i}/{j}" for j in range(size)] for i, size in enumerate(sizes)}
    n = choose_plan(Sampling(sample_percent=percent), sizes).n
    strata = by_block(blocks, n, least=2)
    assert len(draw(strata, 0)) == n
    assert all(min(2, len(s.tiles)) <= s.n <= len(s.tiles) for s in strata)


@given(st.integers(1, 100), st.integers(0, 50))
def test_a_sample_by_area_has_its_size_and_reaches_both_halves(n, seed):
    centres = {f"{x}_{y}": (x, y) for x in range(10) for y in range(10)}
    drawn = draw(by_area(centres, n), seed)
    assert len(drawn) == n
    if n > 2 and n % 2 == 0:
        assert sum(centres[name][0] < 5 for name in drawn) == n // 2


def severities(verdicts, ac=1, allow_reduced=False):
    """The severity after each of some lots: a digit is accepted with so many bad, R rejected."""
    lots, after = [], ""
    for verdict in verdicts:
        severity = standing_after(lots).next_severity(allow_reduced)
        outcome = Verdict.REJECTED if verdict in "Rr" else Verdict.ACCEPTED
        bad = ac + 1 if verdict in "Rr" else int(verdict)
        submission = 2 if verdict == "r" else 1
        lots.append(PastLot("", submission, datetime.min, outcome, 500, 50, ac, bad, severity))
        after += standing_after(lots).next_severity(allow_reduced)[0]
    return after


@pytest.mark.parametrize(
    ("verdicts", "options", "expected"),
    [
        ("R000R", {}, "nnnnt"),
        ("R0000R", {}, "nnnnnn"),
        ("Rrr", {}, "nnn"),
        ("RR0000R00000", {}, "n" + "t" * 10 + "n"),
        ("RRR0R0RRR", {}, "n" + "t" * 7 + "d"),
        ("1" * 15, {}, "n" * 15),
        ("1" * 16 + "R0", {"allow_reduced": True}, "n" * 14 + "rrnn"),
        ("2" * 10, {"ac": 3, "allow_reduced": True}, "n" * 9 + "r"),
        ("2" * 9 + "32", {"ac": 3, "allow_reduced": True}, "n" * 11),
    ],
)
def test_the_switching_rules(verdicts, options, expected):
    assert severities(verdicts, **options) == expected


STEADY = [9, 11] * 10  # centre 10, moving range 2, so sigma is 1.773


@pytest.mark.parametrize(
    ("more", "pattern"),
    [
        ([15.3], None),
        ([15.4], "beyond"),
        ([13.6, 10, 13.6], "two of three"),
        ([10.5] * 6, None),
        ([10.5] * 7, "run"),
        ([8, 8.5, 9, 9.5, 10.5], None),
        ([8, 8.5, 9, 9.5, 10.5, 11], "trend"),
        ([13.4, 6.8], "jump"),
    ],
)
def test_run_rules(more, pattern):
    chart = control_chart("", "", [], STEADY + more, 0.01)
    assert (chart.centre, chart.sigma) == pytest.approx((10, 2 / 1.128))
    assert [signal.pattern for signal in chart.signals] == [pattern] * bool(pattern)


def test_p_chart_limits_follow_the_sample_size():
    centre, limits = p_chart([100, 400], [10, 40])
    assert (centre, *limits) == pytest.approx((0.1, 0.19, 0.145))
