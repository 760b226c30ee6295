import math

import pytest
from pydantic import ValidationError

from rules.registry import find_rule


@pytest.mark.parametrize(
    ("rule", "settings"),
    [
        ("accuracy.rmse", {"max_m": 0}),
        ("accuracy.rmse", {"max_m": math.inf}),
        ("accuracy.rmse", {"max_m": "0.5"}),
        ("accuracy.rmse", {"max_m": True}),
        ("accuracy.rmse", {"max_m": 1, "strikt": True}),
        ("coverage.overlap", {"max_px": -0.01}),
        ("flight.sun", {"min_degrees": -0.01}),
        ("flight.season", {"first": "13-01"}),
        ("defects.cloud", {"max_percent": 100.01}),
        ("defects.cloud", {"max_percent": -0.01}),
        ("radiometry.mean", {"red": [126, 94]}),
        ("radiometry.mean", {"red": [94]}),
        ("radiometry.mean", {"red": [94, 110, 126]}),
        ("radiometry.contrast", {"min_percent": 20, "max_percent": 19.9}),
        ("radiometry.histogram", {"spike_ratio": 1}),
        ("format.bands", {"min_bits": 0}),
        ("format.bands", {"max_bits": 17}),
        ("format.bands", {"min_bits": 12, "max_bits": 8}),
        ("seam.offset", {"agreeing_stations": 1}),
        ("terrain.spikes", {"max_m": 0.49}),
    ],
)
def test_a_senseless_limit_is_refused(rule, settings):
    with pytest.raises(ValidationError):
        find_rule(rule).limits(**settings)


def test_an_interval_may_be_one_value():
    assert find_rule("radiometry.mean").limits(red=[100, 100]).red == [100, 100]
