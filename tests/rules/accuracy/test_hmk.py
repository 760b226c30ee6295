from tests.evidence import ring, surveyed
from tests.judging import at_most, by_subject, finding_of, findings_of, graded

RULE = "accuracy.hmk"


@at_most(3 * 1.21)
def test_32_points_may_have_an_rms_of_1_21_sigma(value, status):
    found = by_subject(findings_of(RULE, surveyed(ring(value, 32)), target_m=3))
    assert found == {"RMS": (status, value), "mean shift": ("pass", 0)}


@at_most(1.2)
def test_25_points_may_have_a_mean_of_0_4_sigma(value, status):
    lot = surveyed(ring(1, 25, shift=(0.6 * value, 0.8 * value)))
    assert graded(finding_of(RULE, lot, on="mean shift", target_m=3)) == (status, value)
