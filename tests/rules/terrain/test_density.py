import pytest

from tests.evidence import lot_of, tile
from tests.judging import at_most, finding_of, graded

RULE = "terrain.density"


def covered(red, black):
    return lot_of(
        tile(
            density={
                "blue": 90.0 - red - black,
                "green": 6.0,
                "yellow": 4.0,
                "red": red,
                "black": black,
            }
        )
    )


@at_most(10)
def test_red_and_black_are_sparse(value, status):
    assert graded(finding_of(RULE, covered(3.0, value - 3.0), max_sparse_percent=10)) == (
        status,
        value,
    )


def test_lantmateriet_sets_no_limit():
    assert graded(finding_of(RULE, covered(45.0, 45.0), "lantmateriet-dtm")) == ("pass", 90)


@pytest.mark.parametrize("density", [None, "The density image has no world file."])
def test_a_missing_or_unusable_image_fails(density):
    assert graded(finding_of(RULE, lot_of(tile(density=density)))) == ("fail", None)
