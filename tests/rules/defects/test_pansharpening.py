from tests.evidence import detail, scanned
from tests.judging import at_least, at_most, finding_of, findings_of, graded

RULE = "defects.pansharpening"


@at_most(2.5)
def test_colour_beside_its_object(value, status):
    finding = finding_of(RULE, scanned(detail=detail(fringe_px=value)), on="colour fringes")
    assert graded(finding) == (status, value)


@at_least(40, step=1)
def test_a_band_without_detail(value, status):
    lot = scanned(detail=detail(softest_band=(2, value / 100)))
    finding = finding_of(RULE, lot, on="detail of the bands")
    assert graded(finding) == (status, value)
    assert "blue" in finding.message


def test_what_cannot_be_measured_is_not_passed():
    findings = findings_of(RULE, scanned(detail=detail(fringe_px=None, softest_band=None)))
    assert [finding.status for finding in findings] == ["not_applicable"] * 2
