from tests.evidence import block, ground, lot_of
from tests.judging import at_most, finding_of, graded

RULE = "defects.shadow"


def screened(*args, **of_block):
    lot = lot_of(known_block=block(*args, **of_block))
    return graded(finding_of(RULE, lot, max_percent=1, accept_screening=True))


@at_most(1)
def test_ordnance_survey_allows_1_percent_of_opaque_shadow(value, status):
    lot = lot_of(obscured={"shadow": ground(right=value), "cloud shadow": ground(50)})
    assert graded(finding_of(RULE, lot, "os-town")) == (status, value)


@at_most(100, step=1, beyond="review")
def test_the_screening_counts_the_darkest_pixels(value, status):
    assert screened({0: 40, 11: value - 40, 12: 500, 120: 9500 - value}) == (status, value / 100)


def test_darkness_scales_with_the_depth():
    """A twentieth of 4096 levels is 204.8."""
    assert screened({203: 2, 204: 3, 2000: 95}, bits=12) == ("review", 2)


def test_exempt_water_is_no_shadow():
    assert screened({5: 102, 120: 98}, exempt={5: 100}) == ("review", 2)
    assert screened({5: 100}, exempt={5: 100}) == ("pass", 0)
