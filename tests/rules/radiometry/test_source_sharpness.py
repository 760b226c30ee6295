import math

from tests.evidence import (
    lot_of,
)
from tests.judging import (
    at_most,
    finding_of,
    graded,
)

RULE = "radiometry.source-sharpness"


@at_most(0.8)
def test_blur_adds_in_quadrature(value, status):
    lot = lot_of(blur_against_sources=(math.hypot(1.5, value), 1.5))
    assert graded(finding_of(RULE, lot)) == (status, value)


def test_a_mosaic_sharper_than_its_sources_has_lost_nothing():
    assert graded(finding_of(RULE, lot_of(blur_against_sources=(0.5, 2.0)))) == ("pass", 0)


def test_without_sources_the_rule_does_not_run():
    assert finding_of(RULE, lot_of()).status == "not_run"
