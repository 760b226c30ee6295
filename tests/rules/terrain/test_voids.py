from tests.evidence import ground, heights, lot_of, tile
from tests.judging import at_most, boxes, finding_of, graded

RULE = "terrain.voids"


def with_voids(count):
    return lot_of(tile(known_heights=heights(voids=tuple((column, 4) for column in range(count)))))


def test_one_void_cell_fails_and_is_located():
    assert graded(finding_of(RULE, with_voids(0), "lantmateriet-dtm")) == ("pass", 0)
    found = finding_of(RULE, with_voids(1), "lantmateriet-dtm")
    assert (graded(found), boxes(found)) == (("fail", 1), [ground(0, 4, 1, 5).bounds])


@at_most(3, step=1)
def test_a_contract_can_allow_some(value, status):
    assert graded(finding_of(RULE, with_voids(value), max_cells=3)) == (status, value)


def test_an_image_has_no_heights():
    assert finding_of(RULE, lot_of()).status == "not_run"
