import pytest

from tests.evidence import block, lot_of
from tests.judging import ends, finding_of, graded

RULE = "radiometry.contrast"


def judged(*args, **of_block):
    return finding_of(RULE, lot_of(known_block=block(*args, **of_block)), "eu")


@pytest.mark.parametrize(
    ("std", "status"), [(25, "fail"), (26, "pass"), (51, "pass"), (52, "fail")]
)
def test_the_deviation_is_10_to_20_percent_of_the_grey_levels_and_not_of_the_mean(std, status):
    found = judged(intensity={60 - std: 50, 60 + std: 50})
    assert graded(found) == (status, 100 * std / 256)
    assert ends(found) == (10, 20)


def test_the_limits_themselves_pass():
    lot = lot_of(known_block=block({96: 1, 160: 1}))
    assert graded(finding_of(RULE, lot, min_percent=12.5, max_percent=12.5)) == ("pass", 12.5)


def test_the_levels_are_those_of_the_real_depth():
    assert graded(judged({1000: 1, 2024: 1}, bits=12)) == ("pass", 12.5)


def test_water_and_snow_are_excepted():
    assert graded(judged({10: 500, 96: 50, 160: 50}, exempt={10: 500})) == ("pass", 12.5)
    assert graded(judged({10: 500}, exempt={10: 500})) == ("not_applicable", None)


def test_without_pixels_there_is_no_contrast():
    assert finding_of(RULE, lot_of(known_block=None), "eu").status == "not_run"
