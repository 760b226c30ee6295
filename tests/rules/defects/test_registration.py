import pytest

from tests.evidence import scanned
from tests.judging import at_most, finding_of, graded

RULE = "defects.registration"


@at_most(0.9)
def test_bands_may_be_0_9_px_apart(value, status):
    assert graded(finding_of(RULE, scanned(band_offset_px=value))) == (status, value)


@pytest.mark.parametrize(("offset", "status"), [(None, "not_applicable"), (0.0, "pass")])
def test_no_measurement_is_not_a_measurement_of_zero(offset, status):
    assert graded(finding_of(RULE, scanned(band_offset_px=offset))) == (status, offset)
