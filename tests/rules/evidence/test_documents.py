import math

import pytest
import shapely

from rules.evidence.documents import as_number, plain_key
from tests.evidence import (
    document,
    ground,
)


def test_a_key_loses_case_accents_and_punctuation():
    assert plain_key("Flyg-höjd_2") == "flyghojd2"


@pytest.mark.parametrize(
    ("value", "number"),
    [
        (3, 3),
        (" -0,25 ", -0.25),
        ("1e3", 1000),
        (0, 0),
        (True, None),
        (None, None),
        ("nan", None),
        (math.inf, None),
        ("1e999", None),
        ("3 m", None),
    ],
)
def test_a_number_is_finite_and_may_be_text(value, number):
    assert as_number(value) == number


def test_a_documents_ground_is_its_polygons_as_one():
    shapes = ground(0, 0, 60, 100), None, shapely.Point(0, 0), ground(40, 0, 100, 100)
    assert document(*((shape, {}) for shape in shapes)).ground.equals(ground())
    assert document().ground.is_empty
