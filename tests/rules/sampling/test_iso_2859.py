import pytest

from rules.errors import InputError
from rules.sampling.iso_2859 import aql_index, code_letter, single_plan, tighter_acceptance_number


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


@pytest.mark.parametrize(
    ("letter", "aql", "severity", "plan"),
    [
        ("J", 1.0, "normal", (80, 2)),
        ("J", 1.0, "tightened", (80, 1)),
        ("L", 2.5, "normal", (200, 10)),
    ],
)
def test_some_well_known_plans(letter, aql, severity, plan):
    assert single_plan(letter, aql, severity) == plan


@pytest.mark.parametrize("aql", [0, 2, 2.51, 15])
def test_an_aql_outside_the_series_is_refused(aql):
    with pytest.raises(InputError):
        aql_index(aql)


def test_one_step_tighter_is_the_column_before():
    assert [tighter_acceptance_number(ac) for ac in (2, 3, 5, 7, 10, 14, 21)] == [
        1,
        2,
        3,
        5,
        7,
        10,
        14,
    ]
