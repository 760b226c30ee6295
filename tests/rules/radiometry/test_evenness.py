import pytest

from tests.evidence import SIDE, block, lot_of, pixels, tile, tile_at
from tests.judging import at_least, at_most, finding_of, graded

RULE = "radiometry.evenness"


def toned(tone):
    """The cells of a tile, from their column and row."""
    return pixels(tone_cells=tuple(tone(column, row) for row in range(4) for column in range(4)))


def judged(*tiles, **known):
    return finding_of(RULE, lot_of(*tiles, **known), max_percent=25)


@at_most(25)
@pytest.mark.parametrize(
    "shape",
    [
        lambda x, y: x / 3,
        lambda x, y: y / 3,
        lambda x, y: x * y / 9,
        lambda x, y: ((x - 1.5) ** 2 + (y - 1.5) ** 2) / 4,
    ],
    ids=["eastward", "southward", "twisted", "bowl"],
)
def test_the_drift_is_the_range_of_a_slope_or_a_bowl(shape, value, status):
    scan = toned(lambda x, y: 60 + 2.55 * value * shape(x, y))
    assert graded(judged(tile(known_pixels=scan))) == (status, value)


def test_fields_average_out():
    """The pattern is at right angles to every surface of the second degree."""
    scan = toned(lambda x, y: 120 + 20 * (-1, 3, -3, 1)[x])
    assert graded(judged(tile(known_pixels=scan))) == ("pass", 0)


def test_a_slope_runs_on_across_tiles_of_any_size():
    """It rises by one level every 4 px to the east, and to the south."""
    first = tile(known_pixels=toned(lambda x, y: (25 * x + 12.5) / 4 + (25 * y + 12.5) / 4))
    wide = toned(lambda x, y: (125 + 50 * x) / 4 + (12.5 * y + 6.25) / 4)
    second = tile_at(SIDE, width=200, height=50, known_pixels=wide)
    highest = (275 + 43.75) / 4
    assert graded(judged(first, second)) == ("fail", 100 * (highest - 6.25) / 255)


def test_the_range_is_that_of_the_real_depth():
    own = tile(known_pixels=toned(lambda x, y: 1000 + 273 * x))
    assert graded(judged(own, known_block=block(bits=12))) == ("pass", 20)


@at_least(12, step=1, beyond="not_run")
def test_it_takes_twelve_cells(value, status):
    scan = toned(lambda x, y: 100 if 4 * y + x < value else None)
    assert judged(tile(known_pixels=scan)).status == status


def test_a_tile_without_a_place_shows_no_drift():
    assert judged(tile(own_transform=None)).status == "not_run"
