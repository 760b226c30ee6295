import pytest

from tests.evidence import ring, spot, surveyed
from tests.judging import at_most, boxes, finding_of, graded

RULE = "accuracy.outliers"


@at_most(1.8, strict=True, beyond="warn")
def test_an_outlier_starts_at_three_times_the_target(value, status):
    found = finding_of(RULE, surveyed([*ring(0.1, 19), (0.6 * value, -0.8 * value)]), "orto2")
    assert graded(found) == (status, 5 if status == "warn" else 0)


@at_most(7.5, strict=True)
def test_under_flpis_an_outlier_starts_at_7_5_m(value, status):
    assert finding_of(RULE, surveyed([*ring(1, 9), (value, 0)]), "flpis").status == status


@pytest.mark.parametrize(("n", "status"), [(21, "pass"), (20, "fail"), (19, "fail")])
def test_flpis_wants_over_95_percent_inside(n, status):
    lot = surveyed([*ring(1, n - 1), (8, 0)])
    assert graded(finding_of(RULE, lot, "flpis")) == (status, 100 / n)


def test_a_share_equal_to_a_limit_that_is_not_strict_passes():
    lot = surveyed([*ring(0.1, 19), (8, 0)])
    assert graded(finding_of(RULE, lot, target_m=1, max_percent=5)) == ("pass", 5)


def test_a_threshold_of_its_own_replaces_the_targets():
    lot = surveyed([(0.1, 0), (0.5, 0)])
    assert graded(finding_of(RULE, lot, target_m=9, threshold_m=0.4)) == ("fail", 50)


def test_no_outlier_passes_even_a_strict_limit_of_zero():
    assert graded(finding_of(RULE, surveyed(ring(1)), target_m=1, strict=True)) == ("pass", 0)


def test_the_outliers_are_located_with_the_worst_first():
    lot = surveyed([(4, 0), (0, 0), (0, 6)], at=[(10, 20), (30, 40), (50, 60)])
    assert boxes(finding_of(RULE, lot, target_m=1)) == [spot(50, 60) * 2, spot(10, 20) * 2]


@at_most(1, strict=True)
def test_a_contract_sets_the_factor(value, status):
    assert finding_of(RULE, surveyed([(value, 0)]), target_m=0.5, blunder_factor=2).status == status
