import pytest

from rules.verdict import Verdict, decide, tile_statuses
from tests.evidence import finding

PASSED = finding("pass")


@pytest.mark.parametrize(
    ("status", "verdict"),
    [
        ("fail", "rejected"),
        ("review", "incomplete"),
        ("not_run", "incomplete"),
        ("warn", "accepted"),
        ("pass", "accepted"),
        ("not_applicable", "accepted"),
    ],
)
@pytest.mark.parametrize("on", [None, "a.tif"])
def test_each_status_of_a_binding_rule_has_its_verdict(status, verdict, on):
    assert decide([PASSED, finding(status, tile=on)]).verdict == verdict
    assert decide([PASSED, finding(status, tile=on, binding=False)]).verdict == "accepted"


@pytest.mark.parametrize("findings", [[], [finding("pass", binding=False)]])
def test_nothing_is_accepted_without_a_binding_rule(findings):
    assert decide(findings).verdict == "incomplete"


@pytest.mark.parametrize(("count", "verdict"), [(2, "accepted"), (3, "rejected"), (4, "rejected")])
def test_tiles_reject_from_the_rejection_number_and_each_counts_once(count, verdict):
    names = tuple(f"{index}.tif" for index in range(count))
    findings = [finding("fail", rule, tile=name) for name in names for rule in ("a.a", "b.b")]
    decision = decide(findings, rejection_number=3)
    assert (decision.verdict, decision.nonconforming) == (verdict, names)


def test_a_failure_of_the_lot_rejects_whatever_the_plan_allows():
    findings = [finding("fail", tile="a.tif"), finding("fail", subject="b.tif")]
    assert decide(findings, rejection_number=9).verdict == "rejected"


@pytest.mark.parametrize(
    ("open_on", "verdict"), [("a.tif", "accepted"), ("b.tif", "incomplete"), (None, "incomplete")]
)
def test_only_a_tile_that_is_already_nonconforming_holds_nothing_up(open_on, verdict):
    findings = [finding("fail", tile="a.tif"), finding("review", "b.b", tile=open_on)]
    assert decide(findings, rejection_number=2).verdict == verdict


def test_the_reasons_are_grouped_with_the_worst_first():
    findings = [
        finding("not_run", "a.a"),
        finding("warn", "b.b"),
        finding("review", "c.c"),
        finding("fail", "d.d"),
        finding("fail", "d.d", "x.tif"),
        finding("not_run", "e.e", "x.tif"),
    ]
    reasons = [(reason.rule, reason.status, reason.count) for reason in decide(findings).reasons]
    assert reasons == [("d.d", "fail", 2), ("c.c", "review", 1), ("a.a", "not_run", 1)]


def test_only_an_accepted_lot_exits_with_0():
    assert {verdict: verdict.exit_code for verdict in Verdict} == {
        "accepted": 0,
        "rejected": 1,
        "incomplete": 3,
    }


@pytest.mark.parametrize(
    ("statuses", "binding", "worst"),
    [
        (["pass", "fail", "review"], True, "fail"),
        (["pass", "not_run", "warn"], True, "not_run"),
        (["pass", "not_run", "warn"], False, "warn"),
        (["not_applicable", "pass"], False, "pass"),
    ],
)
def test_a_tile_has_its_worst_status_but_for_advice_that_did_not_run(statuses, binding, worst):
    findings = [finding(status, tile="a.tif", binding=binding) for status in statuses]
    assert tile_statuses([*findings, PASSED]) == {"a.tif": worst, "lot": "pass"}
