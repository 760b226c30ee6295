import pytest

from rules.evidence.quality import OverviewFit
from tests.evidence import ground, scanned
from tests.judging import boxes, finding_of, graded

RULE = "format.overviews"


@pytest.mark.parametrize(
    ("percent", "status"), [(0.2, "pass"), (0.3, "review"), (10, "review"), (10.1, "fail")]
)
def test_the_worst_overview_counts(percent, status):
    fits = OverviewFit(2, False, 0.0), OverviewFit(4, True, percent, (0, 0, 20, 20))
    finding = finding_of(RULE, scanned(overviews=fits), "basic")
    assert graded(finding) == (status, percent)
    if status != "pass":
        assert "1:4" in finding.message
        assert ".ovr" in finding.message
        assert boxes(finding) == [ground(0, 0, 20, 20).bounds]


@pytest.mark.parametrize("fits", [(), (OverviewFit(64, False, None),)])
def test_without_an_overview_to_compare_nothing_passes(fits):
    assert finding_of(RULE, scanned(overviews=fits)).status == "not_applicable"
