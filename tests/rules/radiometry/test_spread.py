import pytest

from tests.evidence import block, lot_of
from tests.judging import finding_of, graded

RULE = "radiometry.spread"


@pytest.mark.parametrize(
    ("spec", "band", "low", "high"),
    [
        ("os-town", "red", 30, 60),
        ("os-town", "green", 28, 58),
        ("os-town", "blue", 15, 53),
        ("os-mixed", "red", 20, 50),
        ("os-mixed", "green", 20, 48),
        ("os-mixed", "blue", 9, 43),
    ],
)
def test_each_band_has_the_deviation_that_ordnance_survey_asks_for(spec, band, low, high):
    for std, status in ((low - 1, "fail"), (low, "pass"), (high, "pass"), (high + 1, "fail")):
        lot = lot_of(known_block=block(**{band: {120 - std: 1, 120 + std: 1}}))
        assert graded(finding_of(RULE, lot, spec, on=band)) == (status, std)
