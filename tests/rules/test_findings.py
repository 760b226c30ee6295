import math

import pytest

from rules.findings import Outcome, Place, Range, Status


@pytest.mark.parametrize(
    ("value", "holds", "strictly"),
    [
        (9.99, False, False),
        (10, True, False),
        (15, True, True),
        (20, True, False),
        (20.01, False, False),
        (math.nan, False, False),
    ],
)
def test_a_range_holds_its_ends_unless_it_is_strict(value, holds, strictly):
    assert (Range(10, 20).holds(value), Range(10, 20, strict=True).holds(value)) == (
        holds,
        strictly,
    )


@pytest.mark.parametrize(("end", "noise"), [(0, 1e-9), (0.3, 1e-9), (6e6, 6e-3), (-6e6, 6e-3)])
def test_only_floating_point_noise_counts_as_equal(end, noise):
    for sign, side in ((1, "high"), (-1, "low")):
        plain = Range(**{side: end})
        strict = Range(**{side: end}, strict=True)
        assert [plain.holds(end + sign * part * noise) for part in (0.9, 1.1)] == [True, False]
        assert [strict.holds(end - sign * part * noise) for part in (0.9, 1.1)] == [False, True]


@pytest.mark.parametrize("allowed", [Range(low=0), Range(high=0)])
def test_nan_passes_no_limit(allowed):
    assert allowed.judge(math.nan, "The value").status == "fail"


def test_an_open_end_holds_anything():
    assert Range(low=1).holds(1e300)
    assert Range(high=1).holds(-1e300)


@pytest.mark.parametrize(
    ("allowed", "text"),
    [
        (Range(high=0.6, unit="m"), "≤ 0.6 m"),
        (Range(high=2.5, strict=True), "< 2.5"),
        (Range(low=0), "≥ 0"),
        (Range(low=70, unit="%", strict=True), "> 70 %"),
    ],
)
def test_a_limit_shows_its_side_and_whether_it_is_strict(allowed, text):
    assert str(allowed) == text


def test_judging_keeps_the_value_the_subject_and_the_range():
    allowed = Range(high=1)
    outcome = allowed.judge(2, "The value", subject="red")
    assert (outcome.status, outcome.value, outcome.subject, outcome.allowed) == (
        "fail",
        2,
        "red",
        allowed,
    )


def test_statuses_run_from_worst_to_best():
    assert sorted(Status, key=lambda status: status.rank) == [
        "fail",
        "review",
        "not_run",
        "warn",
        "pass",
        "not_applicable",
    ]


def test_an_outcome_points_to_places():
    [place] = Outcome(Status.FAIL, "Found.").at(iter([Place((1, 2, 5, 10), "gap")])).places
    assert place.centre == (3, 6)
