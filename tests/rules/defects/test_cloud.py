import pytest

from tests.evidence import candidate, ground, lot_of, scanned
from tests.judging import at_most, finding_of, graded

RULE = "defects.cloud"
COVER = {"cloud": ground(0, 0, 1, 100), "snow": ground(10, 0, 13, 100), "cloud shadow": ground(50)}


@pytest.mark.parametrize(
    ("spec", "share"), [("orto2", 1), ("norway", 1), ("flpis", 4), ("os-town", 4)]
)
def test_snow_counts_only_where_the_standard_names_it(spec, share):
    assert graded(finding_of(RULE, lot_of(obscured=COVER), spec)) == ("fail", share)


@at_most(3)
def test_ordnance_survey_allows_3_percent(value, status):
    lot = lot_of(obscured={"cloud": ground(right=value)})
    assert graded(finding_of(RULE, lot, "os-mixed")) == (status, value)


def test_the_screening_counts_cloud_alone():
    lot = scanned(
        candidates=(candidate("cloud", 100), candidate("snow", 200), candidate("flat", 400))
    )
    assert graded(finding_of(RULE, lot, "orto2")) == ("review", 1)
