import math

from tests.evidence import (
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

RULE = "accuracy.asprs"


def judged(residuals, on, sigma=0.3):
    return finding_of(RULE, surveyed(residuals, survey_sigma_m=sigma), on=on, target_m=3)


@at_most(3)
def test_the_product_accuracy_adds_the_surveys_planar_error(value, status):
    fit = math.sqrt(value**2 - 2 * 0.3**2)
    assert graded(judged(ring(fit, 30), "lot")) == (status, value)


@at_most(0.75, strict=True, beyond="warn")
def test_a_mean_error_from_a_quarter_of_the_target_is_reported(value, status):
    residuals = ring(1, 30, shift=(0.6 * value, -0.8 * value))
    assert graded(judged(residuals, "mean error")) == (status, value)


@at_most(9)
def test_a_blunder_is_over_three_times_the_target(value, status):
    assert graded(judged([*ring(1, 15), (0, -value), *ring(1, 15)], "blunders")) == (status, value)


def test_a_blunder_is_judged_in_each_component():
    assert graded(judged([*ring(1, 30), (8, -8.5)], "blunders")) == ("pass", 8.5)


@at_most(1.5, beyond="not_run")
def test_the_survey_must_be_twice_as_accurate_as_the_target(value, status):
    assert judged(ring(1, 30), "lot", sigma=value / math.sqrt(2)).status == status


def test_29_points_are_too_few():
    assert graded(judged(ring(0.1, 29), None)) == ("not_run", None)


def test_without_the_surveys_error_only_the_mean_and_the_blunders_are_judged():
    found = by_subject(findings_of(RULE, surveyed(ring(1, 30)), target_m=3))
    assert found == {"lot": ("not_run", None), "mean error": ("pass", 0), "blunders": ("pass", 1)}
