import pytest

from tests.evidence import surveyed
from tests.judging import ends, finding_of

RULE = "accuracy.circular"


@pytest.mark.parametrize(("limits", "factor"), [({}, 1.7308), ({"percent": 90}, 1.5175)])
@pytest.mark.parametrize(("value", "status"), [(2.998, "pass"), (3.002, "fail")])
def test_the_circular_error_is_a_multiple_of_the_rmse(limits, factor, value, status):
    """The residuals are a pure shift along one axis, which counts in full."""
    found = finding_of(RULE, surveyed([(0, value / factor)] * 5), max_m=3, **limits)
    assert (found.status, found.value) == (status, pytest.approx(value, rel=1e-4))
    assert ends(found) == (None, 3)
