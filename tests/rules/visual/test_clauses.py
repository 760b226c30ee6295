from datetime import datetime

import pytest

from rules.inspection import Decided, Entry, Ruling, unchecked_clauses
from rules.rulings import ruled_on, settle
from rules.verdict import decide
from tests.evidence import declaring, finding, lot_of, ring, surveyed
from tests.judging import finding_of, findings_of

RULE = "visual.clauses"


def test_each_clause_stands_as_not_checked_and_holds_nothing_up():
    found = findings_of(RULE, surveyed(ring(0.1)), "orto2")
    assert unchecked_clauses(found) == [
        "bridges",
        "seam visibility",
        "roofs",
        "well-defined points",
    ]
    assert decide([finding("pass"), *found]).verdict == "accepted"


def test_a_true_orthophoto_must_have_its_roofs_in_place():
    true = lot_of(metadata=declaring(type=3))
    assert "true place" in finding_of(RULE, true, "orto2", on="roofs").message


@pytest.mark.parametrize(("outcome", "verdict"), [("pass", "accepted"), ("fail", "rejected")])
def test_an_inspector_ticks_a_clause_or_rejects_the_lot(outcome, verdict):
    bridges, *others = findings_of(RULE, lot_of(), "orto2")
    act = Ruling(
        rule=RULE, subject="bridges", message="", limit=None, outcome=outcome, on=ruled_on(bridges)
    )
    entry = Entry(number=1, time=datetime(2025, 6, 1), inspector="A", act=act)
    findings = [finding("pass"), bridges, *others]
    settled, _ = settle(findings, [Decided(entry=entry, standing="in force")])
    assert decide(settled).verdict == verdict
    assert unchecked_clauses(settled) == ["seam visibility", "roofs"]
