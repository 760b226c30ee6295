import math

import pytest

from rules.evidence.tile import ReadFailure
from rules.findings import Mode, Outcome, Place, Range, Status
from rules.judge import judge
from rules.limits import Limits
from rules.registry import Rule, Scope
from rules.specs.model import Requirement
from tests.evidence import (
    lot_of,
    tile,
    unopened,
    unsampled,
)
from tests.judging import (
    graded,
)

MIXED = (
    tile(),
    unsampled(),
    unopened(inspected=False),
    tile("cut.tif", known_pixels=None, inspected=False, failure=ReadFailure("Cut short.")),
)


def requirement(check, scope=Scope.LOT, mode=Mode.BINDING):
    rule = Rule("own.rule", scope, "m", check, Limits, "It holds.", "")
    return Requirement(rule, mode, Limits(), "test", "test")


def answering(answer, *args):
    return requirement(lambda *_: answer, *args)


@pytest.mark.parametrize("status", Status)
def test_only_a_failure_is_softened_and_only_by_an_advisory_rule(status):
    outcome = Outcome(status, "Found.")
    modes = Mode.BINDING, Mode.ADVISORY
    binding, advisory = judge(lot_of(), [answering(outcome, Scope.LOT, mode) for mode in modes])
    assert (binding.status, binding.binding) == (status, True)
    assert (advisory.status, advisory.binding) == ("warn" if status == "fail" else status, False)


def test_a_status_given_as_text_is_still_a_failure():
    [found] = judge(lot_of(), [answering(Outcome("fail", "Found."))])
    assert found.status is Status.FAIL


def test_a_finding_keeps_what_the_rule_said():
    places = (Place((0, 0, 1, 1), "gap"),)
    outcome = Range(high=1).judge(2, "The value", subject="red").at(places)
    [found] = judge(lot_of(), [answering(outcome)])
    assert (found.rule, found.subject, found.tile, found.places) == (
        "own.rule",
        "red",
        None,
        places,
    )
    assert (found.value, found.unit, found.limit, found.allowed) == (2, "m", "≤ 1", Range(high=1))
    assert (found.declared, found.estimate, found.waived) == (False, False, False)


@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_a_value_that_json_cannot_hold_is_dropped_and_the_failure_is_kept(value):
    [found] = judge(lot_of(), [answering(Range(high=1).judge(value, "The value"))])
    assert graded(found) == ("fail", None)


def test_silence_is_not_a_pass():
    assert [found.status for found in judge(lot_of(), [answering(iter(()))])] == ["not_run"]


def test_missing_evidence_voids_what_the_rule_had_passed():
    def check(lot, limits):
        yield Outcome(Status.PASS, "So far so good.")
        yield Outcome(Status.PASS, str(lot.points))

    assert [found.status for found in judge(lot_of(), [requirement(check)])] == ["not_run"]


def test_any_other_error_stops_the_run():
    with pytest.raises(ZeroDivisionError):
        judge(lot_of(), [requirement(lambda *_: 1 / 0)])


@pytest.mark.parametrize(
    ("scope", "under_plan", "against"),
    [
        (Scope.LOT, True, {"lot": None}),
        (Scope.BLOCK, True, {"lot": None}),
        (Scope.HEADER, False, {own.name: own.name for own in MIXED}),
        (Scope.HEADER, True, {own.name: None for own in MIXED}),
        (Scope.TILE, False, {"a.tif": "a.tif", "broken.tif": "broken.tif", "cut.tif": "cut.tif"}),
        (Scope.TILE, True, {"a.tif": "a.tif", "broken.tif": None, "cut.tif": "cut.tif"}),
    ],
)
def test_under_a_plan_what_is_looked_for_in_every_tile_stands_against_the_lot(
    scope, under_plan, against
):
    failing = answering(Outcome(Status.FAIL, "Found."), scope)
    found = judge(lot_of(*MIXED, under_plan=under_plan), [failing])
    assert [(own.subject, own.tile) for own in found] == list(against.items())


@pytest.mark.parametrize(
    ("scope", "tiles", "value", "estimate"),
    [
        (Scope.BLOCK, MIXED, 0, True),
        (Scope.BLOCK, MIXED, None, False),
        (Scope.BLOCK, MIXED[:1], 0, False),
        (Scope.LOT, MIXED, 0, False),
    ],
)
def test_a_block_figure_from_a_sample_is_an_estimate(scope, tiles, value, estimate):
    [found] = judge(lot_of(*tiles), [answering(Outcome(Status.PASS, "Found.", value), scope)])
    assert found.estimate is estimate
    assert ("judge.estimate" in [message.id for message in found.messages]) is estimate


def test_a_declared_value_is_marked_in_the_message_too():
    [found] = judge(lot_of(), [answering(Outcome(Status.PASS, "Found.", declared=True))])
    assert (found.declared, found.messages[-1].id) == (True, "judge.declared")
