import hashlib
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rules.findings import Finding, Status
from rules.sampling.draw import Stratum, by_area, by_block, draw
from rules.sampling.plans import choose_plan
from rules.sampling.risks import operating_point
from rules.sampling.terms import Sampling
from rules.verdict import decide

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


def test_tiles_with_one_file_name_are_told_apart_by_their_folders():
    paths = ("north/a.tif", "south/a.tif")
    assert {draw([Stratum("all", paths, 1)], seed)[0] for seed in range(20)} == set(paths)


@pytest.mark.parametrize(
    ("sizes", "n", "least", "shares"),
    [
        ((10, 30, 60), 10, 0, [1, 3, 6]),
        ((1, 5, 94), 10, 2, [1, 2, 7]),
        ((10, 10), 3, 0, [2, 1]),
    ],
)
def test_blocks_give_in_proportion_after_their_least_number(sizes, n, least, shares):
    blocks = {str(i): [f"{i}/{j}" for j in range(size)] for i, size in enumerate(sizes)}
    assert [stratum.n for stratum in by_block(blocks, n, least)] == shares


@pytest.mark.parametrize("axis", [1, -1])
def test_a_strip_is_cut_along_its_length_in_proportion_to_the_sample(axis):
    centres = {f"{x:02}_{y}": (100 + x, y)[::axis] for x in range(35) for y in range(2)}
    strata = by_area(centres, 7)
    assert [(len(stratum.tiles), stratum.n) for stratum in strata] == [
        (10, 1),
        (20, 2),
        (20, 2),
        (20, 2),
    ]
    assert [name for stratum in strata for name in stratum.tiles] == sorted(centres)
