import math

import pytest

from rules.statistics.terrain import terrain_accuracy
from tests.evidence import (
    height_errors,
)


def test_each_class_has_its_figures_and_the_mean_keeps_its_sign():
    errors = (
        height_errors([-2.0], "above") + height_errors([0.1, 0.7]) + height_errors([1, 1], "below")
    )
    found = [
        (own.category, own.n, own.mean, own.rmse, own.sdev) for own in terrain_accuracy(errors)
    ]
    assert found == [
        ("on", 2, pytest.approx(0.4), pytest.approx(0.5), pytest.approx(0.3 * math.sqrt(2))),
        ("below", 2, 1, 1, 0),
        ("above", 1, -2, 2, None),
    ]


def test_a_class_without_points_has_no_figures():
    assert terrain_accuracy(()) == ()
