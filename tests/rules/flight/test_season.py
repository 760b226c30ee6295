from datetime import date, datetime

import pytest

from tests.evidence import declaring, frame, lot_of
from tests.judging import finding_of

RULE = "flight.season"


def flown(*days, **known):
    times = (day and datetime.fromisoformat(f"2025-{day}T10:00") for day in days)
    return lot_of(exposures=tuple(frame(time=time) for time in times), **known)


@pytest.mark.parametrize(
    ("day", "status"),
    [("02-28", "fail"), ("03-01", "pass"), ("03-02", "pass"), ("07-31", "pass"), ("08-01", "fail")],
)
def test_every_frame_is_from_1_march_to_31_july(day, status):
    found = finding_of(RULE, flown("04-20", day, "04-21"), "orto2")
    assert (found.status, found.declared) == (status, False)


@pytest.mark.parametrize(
    ("day", "status"),
    [("10-31", "fail"), ("11-01", "pass"), ("01-15", "pass"), ("02-15", "pass"), ("02-16", "fail")],
)
def test_a_season_may_run_over_new_year(day, status):
    assert finding_of(RULE, flown(day), first="11-01", last="02-15").status == status


@pytest.mark.parametrize(
    ("day", "status"), [("04-30", "fail"), ("05-01", "pass"), ("05-02", "fail")]
)
def test_a_season_may_be_one_day(day, status):
    assert finding_of(RULE, flown(day), first="05-01", last="05-01").status == status


@pytest.mark.parametrize("days", [(), (None,), ("04-20", None)])
def test_a_frame_without_a_time_leaves_the_rule_open(days):
    assert finding_of(RULE, flown(*days)).status == "not_run"


@pytest.mark.parametrize(
    ("days", "last", "status"),
    [
        ((), date(2025, 7, 31), "pass"),
        ((), date(2025, 8, 1), "fail"),
        (("04-20", None), date(2025, 8, 1), "fail"),
        ((), date(2026, 4, 30), "review"),
    ],
)
def test_the_declared_period_stands_in_for_missing_times(days, last, status):
    found = finding_of(RULE, flown(*days, metadata=declaring(period=(date(2025, 4, 1), last))))
    assert (found.status, found.declared) == (status, True)


def test_the_frames_times_win_over_the_declared_period():
    winter = declaring(period=(date(2025, 1, 1), date(2025, 1, 2)))
    assert finding_of(RULE, flown("04-20", metadata=winter)).status == "pass"


def test_a_frame_out_of_season_wins_over_the_declared_period():
    declared = declaring(period=(date(2025, 4, 1), date(2025, 7, 31)))
    found = finding_of(RULE, flown("08-01", None, metadata=declared))
    assert (found.status, found.declared) == ("fail", False)
