import math

import pytest

from rules.evidence.points import CheckPoints
from rules.findings import Range
from tests.evidence import (
    check_points,
    lot_of,
    ring,
    surveyed,
)
from tests.judging import (
    at_most,
    by_subject,
    finding_of,
    findings_of,
    graded,
)

RULE = "accuracy.rmse"


@at_most(0.6)
def test_orto2_allows_60_cm(value, status):
    found = finding_of(RULE, surveyed(ring(value)), "orto2")
    assert graded(found) == (status, value)
    assert (found.subject, found.unit, found.allowed) == ("lot", "m", Range(high=0.6, unit="m"))


@at_most(2.5, strict=True)
def test_flpis_asks_for_less_than_2_5_m(value, status):
    assert graded(finding_of(RULE, surveyed(ring(value)), "flpis")) == (status, value)


def test_a_shift_and_an_outlier_both_count():
    lot = surveyed([(0.3, -0.4)] * 3 + [(-3, 4)])
    assert graded(finding_of(RULE, lot, max_m=2.5)) == ("fail", math.sqrt((3 * 0.25 + 25) / 4))


def test_a_point_that_is_left_out_does_not_count():
    listed = check_points(ring(0.5)) + check_points([(9, 9)], left_out="moved")
    lot = lot_of(known_points=CheckPoints(listed))
    assert graded(finding_of(RULE, lot, "orto2")) == ("pass", 0.5)


@at_most(1.2)
@pytest.mark.parametrize("category", ["Forest", "uniform"])
def test_forest_and_uniform_fields_are_judged_apart_against_twice_the_limit(
    value, status, category
):
    listed = check_points(ring(0.5)) + check_points(ring(value, 4), category=category)
    found = findings_of(RULE, lot_of(known_points=CheckPoints(listed)), "orto2")
    assert list(map(graded, found)) == [("pass", 0.5), (status, value)]
    assert [own.subject for own in found] == ["lot", "forest and uniform points"]


def test_a_strict_limit_is_strict_for_the_relaxed_points_too():
    listed = check_points(ring(0.5)) + check_points(ring(2, 4), category="forest")
    lot = lot_of(known_points=CheckPoints(listed))
    found = findings_of(RULE, lot, max_m=1, strict=True, relaxed_classes=["FOREST"])
    assert list(map(graded, found)) == [("pass", 0.5), ("fail", 2)]


def test_flpis_relaxes_no_class():
    lot = lot_of(known_points=CheckPoints(check_points(ring(3), category="forest")))
    assert graded(finding_of(RULE, lot, "flpis")) == ("fail", 3)


def test_points_in_the_forest_alone_do_not_establish_the_accuracy():
    lot = lot_of(known_points=CheckPoints(check_points(ring(0.1), category="forest")))
    assert graded(finding_of(RULE, lot, "orto2", on="lot")) == ("not_run", None)


@at_most(0.6)
def test_matched_points_are_judged_beside_surveyed_ones(value, status):
    lot = lot_of(
        known_points=CheckPoints(check_points(ring(0.1))),
        reference=CheckPoints(check_points(ring(value)), matched_percent=80),
    )
    found = by_subject(findings_of(RULE, lot, "orto2"))
    assert found == {"lot": ("pass", 0.1), "reference": (status, value)}


def test_matched_points_alone_stand_for_the_lot():
    lot = lot_of(reference=CheckPoints(check_points(ring(0.7)), matched_percent=80))
    assert by_subject(findings_of(RULE, lot, "orto2")) == {"lot": ("fail", 0.7)}


def test_a_reference_that_matched_nowhere_adds_no_finding():
    lot = lot_of(known_points=CheckPoints(check_points(ring(0.1))), reference=CheckPoints(()))
    assert graded(finding_of(RULE, lot, "orto2")) == ("pass", 0.1)


@pytest.mark.parametrize(
    "known",
    [
        {},
        {"known_points": CheckPoints(check_points(ring(0.1), left_out="moved"))},
        {"known_points": CheckPoints(check_points(ring(0.1)), awaiting=check_points([(0, 0)]))},
        {"reference": CheckPoints(())},
    ],
    ids=["no table", "all left out", "one awaits measuring", "no match"],
)
def test_without_usable_points_the_rule_does_not_run(known):
    assert graded(finding_of(RULE, lot_of(**known), "orto2")) == ("not_run", None)


@at_most(0.75)
def test_a_contract_sets_how_far_the_limit_is_relaxed(value, status):
    lot = lot_of(known_points=CheckPoints(check_points(ring(value), category="bog")))
    limits = {"max_m": 0.5, "relaxed_classes": ["bog"], "relaxed_factor": 1.5}
    assert graded(finding_of(RULE, lot, on="bog points", **limits)) == (status, value)
