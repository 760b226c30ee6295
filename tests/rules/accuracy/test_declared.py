import pytest

from rules.evidence.points import CheckPoints
from tests.evidence import check_points, document, ground, lot_of, ring, tile
from tests.judging import at_most, finding_of, graded

RULE = "accuracy.declared"


def judged(residuals, fields=None, key="known_points", **table):
    documents = {
        "ortofoto": document((ground(), {"medelfel": "0,3"} if fields is None else fields))
    }
    points = {key: CheckPoints(check_points(residuals), **table)} if residuals else {}
    return finding_of(RULE, lot_of(tile(documents=documents), **points), "lantmateriet")


@at_most(0.3 * (0.96 + 20**-0.4))
def test_the_rms_has_hmks_allowance_over_the_declared_error(value, status):
    assert graded(judged(ring(value))) == (status, value)


def test_25_m_beside_a_declared_0_3_m_binds():
    found = judged(ring(25))
    assert (found.status, found.binding) == ("fail", True)


def test_the_surveys_own_error_is_allowed_for():
    assert judged(ring(0.41), survey_sigma_m=0.1).status == "pass"


def test_a_coarse_survey_or_a_declared_0_is_no_way_round():
    assert judged(ring(25), survey_sigma_m=20).status == "not_run"
    assert judged(ring(25), {"medelfel": 0}).status == "review"


def test_few_points_or_a_reference_only_raise_a_doubt():
    assert judged(ring(25, 4)).status == "review"
    assert judged(ring(25), key="reference", matched_percent=80).status == "review"


@pytest.mark.parametrize(("residuals", "fields"), [([], None), (ring(25), {})])
def test_it_takes_both_points_and_a_declared_error(residuals, fields):
    assert judged(residuals, fields).status == "not_applicable"
