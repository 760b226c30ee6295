import pytest

from tests.evidence import ground, lot_of, seam, seamed
from tests.judging import at_most, finding_of, graded

RULE = "seam.buildings"


def houses(count):
    return tuple(ground(45, 10 * index, 55, 10 * index + 5) for index in range(count))


@pytest.mark.parametrize(
    ("left", "expected"), [(49.4, ("fail", 1)), (49.6, ("pass", 0)), (60, ("pass", 0))]
)
def test_a_seam_over_half_a_pixel_inside_a_building_cuts_it(left, expected):
    lot = seamed(seam([0]), buildings=(ground(left, 10, 70, 20),))
    assert graded(finding_of(RULE, lot)) == expected


@at_most(3, step=1)
def test_each_building_counts_once(value, status):
    lot = seamed(seam([0]), seam([0], "f2 / f3"), buildings=houses(value))
    found = finding_of(RULE, lot, max_buildings=3)
    assert (graded(found), len(found.places)) == ((status, value), value)


def test_no_seam_cuts_nothing():
    assert graded(finding_of(RULE, seamed(buildings=houses(2)))) == ("pass", 0)


def test_it_takes_both_seams_and_buildings():
    assert finding_of(RULE, seamed(seam([0]))).status == "not_run"
    assert finding_of(RULE, lot_of()).status == "not_run"
