import pytest

from rules.rework import differences, failures
from tests.evidence import finding


def on_tile(status, **changes):
    return finding(status, tile="a.tif", **{"limit": "≤ 1"} | changes)


def states(before, after):
    return [difference.state for difference in differences(before, after)]


def test_only_binding_failures_call_for_rework():
    failed = finding("fail")
    assert failures(
        [finding("review"), failed, finding("warn"), finding("fail", binding=False)]
    ) == [failed]


@pytest.mark.parametrize(
    ("after", "state"),
    [
        ([on_tile("pass")], "fixed"),
        ([on_tile("pass", limit=None)], "fixed"),
        ([on_tile("fail")], "still failing"),
        ([on_tile("pass"), on_tile("fail"), on_tile("pass")], "still failing"),
        ([on_tile("warn", waived=True)], "waived"),
        ([on_tile("pass", limit="≤ 2")], "not measured"),
        ([on_tile("warn", binding=False)], "not measured"),
        ([on_tile("review")], "not measured"),
        ([on_tile("not_run")], "not measured"),
        ([on_tile("not_applicable")], "not measured"),
        ([finding("pass"), on_tile("pass", rule="other.rule")], "not measured"),
        ([], "not measured"),
    ],
)
def test_a_failure_is_fixed_only_if_it_was_measured_again_against_the_same_limit(after, state):
    assert states([on_tile("fail")], after) == [state]


OVERLAP = finding("fail", "coverage.overlap", "a.tif / b.tif")
BOTH = [finding("pass", tile="a.tif"), finding("pass", tile="b.tif")]


@pytest.mark.parametrize(
    ("after", "state"),
    [
        ([*BOTH, finding("pass", OVERLAP.rule)], "fixed"),
        ([BOTH[0], finding("pass", OVERLAP.rule)], "not measured"),
        ([*BOTH, finding("not_run", OVERLAP.rule)], "not measured"),
        (
            [*BOTH, finding("pass", OVERLAP.rule), finding("warn", OVERLAP.rule, "c.tif")],
            "not measured",
        ),
        ([*BOTH, finding("pass", OVERLAP.rule, "c.tif")], "not measured"),
        (BOTH, "not measured"),
    ],
)
def test_a_fault_between_tiles_is_fixed_when_both_are_there_and_the_lot_passes(after, state):
    assert states([OVERLAP], after) == [state]


def test_new_failures_come_first_and_fixed_ones_last():
    before = [finding("fail", rule) for rule in ("a.a", "b.b", "c.c")] + [finding("warn", "d.d")]
    after = [
        finding("pass", "a.a"),
        finding("fail", "c.c"),
        finding("fail", "d.d"),
        finding("warn", "e.e"),
    ]
    found = [(difference.rule, difference.state) for difference in differences(before, after)]
    assert found == [
        ("d.d", "new"),
        ("c.c", "still failing"),
        ("b.b", "not measured"),
        ("a.a", "fixed"),
    ]
