import pytest

from rules.evidence.seams import Search, Suspect
from tests.evidence import lot_of, seam, seamed, spot
from tests.judging import at_least, at_most, boxes, finding_of, graded

RULE = "seam.search"


def judged(*offsets, detailed=100, spec=None, **limits):
    suspects = [Suspect((spot(10, 0), spot(10, 80)), offset) for offset in offsets]
    [tile] = lot_of().tiles
    lot = lot_of(seam_searches={tile.name: Search(tuple(suspects), detailed)})
    return finding_of(RULE, lot, spec, **limits)


def test_a_cut_goes_to_a_person_with_its_line():
    found = judged(None)
    assert (graded(found), boxes(found)) == (("review", None), [pytest.approx(spot(10, 40) * 2)])
    assert found.places[0].sketch.line == (spot(10, 0), spot(10, 80))


def test_the_largest_offset_is_the_value():
    assert graded(judged((3, 4), None, (0, -9))) == ("review", 9)


@at_most(10, step=0.1, beyond="review")
def test_the_limit_is_that_of_the_offset(value, status):
    assert judged((value, 0), spec="flpis").status == status


@at_least(10, step=1, beyond="not_applicable")
def test_a_tile_without_detail_does_not_pass(value, status):
    assert judged(detailed=value).status == status


def test_no_search_is_no_pass():
    assert finding_of(RULE, lot_of()).status == "not_run"
    assert finding_of(RULE, lot_of(seam_searches={})).status == "not_run"
    assert finding_of(RULE, seamed(seam([0] * 3))).status == "not_applicable"
