import pytest

from tests.evidence import block, lot_of
from tests.judging import finding_of, graded

RULE = "radiometry.range"


def judged(counts, bits=8, **limits):
    lot = lot_of(known_block=block(intensity=counts, bits=bits))
    return graded(finding_of(RULE, lot, None if limits else "eu", **limits))


@pytest.mark.parametrize(
    ("margin", "status", "shown"),
    [(12, "fail", 12), (13, "pass", 13), (25, "pass", 20), (26, "warn", 26)],
)
def test_a_margin_under_5_percent_fails_and_one_over_10_warns_at_either_end(margin, status, shown):
    assert judged({margin: 1, 255 - 20: 1}) == (status, 100 * shown / 255)
    assert judged({20: 1, 255 - margin: 1}) == (status, 100 * shown / 255)


def test_the_limits_themselves_pass():
    assert judged({51: 1, 153: 1}, min_margin_percent=20, max_margin_percent=40) == ("pass", 20)


def test_a_narrow_margin_fails_even_if_the_other_is_wide():
    assert judged({5: 1, 128: 1}) == ("fail", 100 * 5 / 255)


@pytest.mark.parametrize("end", [0, 255])
@pytest.mark.parametrize(("count", "expected"), [(49, ("pass", 100 * 20 / 255)), (51, ("fail", 0))])
def test_half_a_percent_of_the_pixels_may_lie_beyond_each_margin(end, count, expected):
    assert judged({end: count, 20: 5000, 235: 5000 - count}) == expected


def test_the_scale_is_that_of_the_real_depth():
    assert judged({273: 1, 4095 - 400: 1}, bits=12) == ("pass", 100 / 15)


def test_values_beyond_the_stated_depth_leave_no_margin():
    assert judged({273: 1, 5000: 1}, bits=12) == ("fail", 0)
