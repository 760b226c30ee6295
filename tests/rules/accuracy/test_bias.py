from tests.evidence import ring, surveyed
from tests.judging import at_most, finding_of, graded

RULE = "accuracy.bias"


def shifted(length, n=16):
    return surveyed(ring(1, n, shift=(-0.6 * length, 0.8 * length)))


@at_most(0.3, beyond="warn")
def test_orto2_advises_hmks_two_sigma_over_root_n(value, status):
    assert graded(finding_of(RULE, shifted(value), "orto2")) == (status, value)


@at_most(0.1)
def test_a_limit_of_its_own_replaces_hmks(value, status):
    assert graded(finding_of(RULE, shifted(value), target_m=5, max_m=0.1)) == (status, value)
