import pytest

from tests.evidence import scanned
from tests.judging import at_most, finding_of, graded

RULE = "radiometry.sharpness"


@at_most(1.2, beyond="warn")
def test_blur_over_1_2_px_warns(value, status):
    assert graded(finding_of(RULE, scanned(blur_px=value), "basic")) == (status, value)


@pytest.mark.parametrize(
    ("blur", "status"), [(None, "not_applicable"), (0.0, "pass"), (2.0, "fail")]
)
def test_a_tile_without_detail_shows_no_blur(blur, status):
    assert graded(finding_of(RULE, scanned(blur_px=blur), max_blur_px=1)) == (status, blur)
