"""The geometry and the statistics of borders, on arrays."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from qc.measure.borders.continuity import Profile, Stretch
from qc.measure.borders.edge import DEPTH, Edge
from qc.measure.borders.layout import corner_of, meeting_of
from qc.measure.borders.offset import Band, find_offset
from tests import evidence
from tests.builders import blurred, scene

GROUND = blurred(scene(640, bands=1), 0.7)[0]
LENGTH = 480


def sides(row, along=0, across=0):
    """The rows above a border and below it, where the lower tile shows the ground shifted."""
    upper = GROUND[row - 64 : row, 80 : 80 + LENGTH][::-1]
    lower = GROUND[row - across : row - across + 64, 80 - along : 80 - along + LENGTH]
    return upper, lower


def profile(upper, lower):
    return Profile.of(Edge.of(upper[:DEPTH]), Edge.of(lower[:DEPTH]), (0, 0), LENGTH)


@given(st.integers(100, 500))
def test_continuous_ground_is_verified_and_never_in_doubt(row):
    sound = profile(*sides(row))
    assert sound.within_px() <= 3
    assert sound.worst_stretch(1.0) is None


@given(st.integers(100, 500), st.integers(-40, 40), st.integers(-40, 40))
def test_an_offset_beyond_the_limit_is_never_verified(row, along, across):
    if max(abs(along), abs(across)) > 3:
        assert profile(*sides(row, along, across)).within_px() not in (2, 3)


@given(st.integers(100, 500), st.integers(-50, 50), st.integers(2, 50))
def test_ground_that_is_shown_twice_gives_the_offset(row, along, across):
    upper, lower = sides(row, along, across)
    stretch = Stretch(0, LENGTH, expected=1.0, apart=0.3, broken=True)
    assert find_offset(Band(upper, 0), Band(lower, 0), False, stretch) == (along, across)


def test_furrows_that_match_in_many_places_give_no_offset():
    furrows = np.tile(120 + 40 * np.sin(np.arange(LENGTH + 5) * np.pi / 6), (64, 1))
    stretch = Stretch(0, LENGTH, expected=1.0, apart=0.3, broken=True)
    assert find_offset(Band(furrows[:, 5:], 0), Band(furrows[:, :-5], 0), False, stretch) is None


@given(st.integers(0, 20), st.integers(-30, 30), st.booleans(), st.booleans())
def test_both_flanks_of_a_border_lie_on_the_same_ground(overlap, along, beside, swapped):
    corner = (evidence.SIDE - overlap, along)
    tiles = [evidence.tile(), evidence.tile_at(*(corner if beside else corner[::-1]))]
    if swapped:
        tiles.reverse()
    meeting = meeting_of(*tiles, corner_of(*tiles))
    first, second = meeting.first, meeting.second
    assert (first.tile.name, first.side) == ("a.tif", "right" if beside else "bottom")
    assert meeting.length == evidence.SIDE - abs(along)
    assert first.start == along + second.start
    assert first.inset + second.inset == max(overlap - 1, 0)
