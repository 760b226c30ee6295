import pytest

from tests.evidence import candidate, ground, lot_of, scanned
from tests.judging import at_most, finding_of, graded

RULE = "defects.cloud-shadow"


@at_most(3)
@pytest.mark.parametrize("spec", ["orto2", "norway"])
def test_cloud_shadow_may_darken_3_percent(spec, value, status):
    lot = lot_of(obscured={"cloud shadow": ground(right=value), "cloud": ground(50)})
    assert graded(finding_of(RULE, lot, spec)) == (status, value)


def test_the_screening_counts_cloud_shadow_alone():
    lot = scanned(candidates=(candidate("cloud shadow", 100), candidate("cloud", 200)))
    assert graded(finding_of(RULE, lot, "orto2")) == ("review", 1)


@pytest.mark.parametrize(
    ("marks", "status"), [((), "pass"), ((candidate("cloud", 200),), "review")]
)
def test_the_screening_passes_no_shadow_where_it_marks_cloud(marks, status):
    found = finding_of(RULE, scanned(candidates=marks), max_percent=3, accept_screening=True)
    assert found.status == status
