from datetime import datetime

import pytest

from rules.sampling.switching import PastLot, standing_after
from rules.verdict import Verdict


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


def past(verdict, severity="normal", ac=1, bad=0, submission=1):
    return PastLot("", submission, datetime.min, Verdict(verdict), 500, 50, ac, bad, severity)


@pytest.mark.parametrize(
    "ignored", [past("incomplete"), past("rejected", None), past("accepted", submission=2)]
)
def test_only_decided_first_submissions_under_an_iso_plan_count(ignored):
    assert standing_after([past("accepted"), ignored]) == standing_after([past("accepted")])


@pytest.mark.parametrize(
    ("lot", "score"),
    [
        (past("accepted", ac=0), 4),
        (past("accepted", ac=1, bad=1), 4),
        (past("accepted", ac=2, bad=1), 5),
        (past("accepted", ac=2, bad=2), 0),
        (past("accepted", ac=5, bad=3), 5),
        (past("accepted", ac=5, bad=4), 0),
        (past("rejected", ac=5), 0),
        (past("rejected", ac=1), 0),
    ],
)
def test_the_switching_score(lot, score):
    assert standing_after([past("accepted"), lot]).score == score


def test_29_points_do_not_earn_reduced_inspection():
    lots = [past("accepted")] * 13 + [past("accepted", ac=2)]
    assert standing_after(lots).next_severity(allow_reduced=True) == "normal"


def test_reduced_inspection_ends_with_its_approval():
    standing = standing_after([past("accepted", "reduced")])
    assert [standing.next_severity(allowed) for allowed in (True, False)] == ["reduced", "normal"]


def test_a_severity_that_a_person_chose_starts_a_new_count():
    lots = [past("accepted")] * 20 + [past("accepted", "tightened")]
    assert standing_after(lots).next_severity(allow_reduced=True) == "tightened"


def test_a_history_that_was_read_from_a_file_switches_alike():
    """Its words are equal to those in the code, but they are other objects."""

    def stored(verdict, severity):
        return past(verdict, severity.encode().decode())

    lots = [stored("rejected", "normal") for _ in range(2)]
    assert standing_after(lots).severity == "tightened"
    lots += [stored("rejected", "tightened") for _ in range(5)]
    assert standing_after(lots).severity == "discontinued"
