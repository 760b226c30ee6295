from tests.evidence import SIDE, heights, lot_of, tile, tile_at
from tests.judging import at_most, finding_of, graded

RULE = "terrain.steps"


@at_most(0.3)
def test_heights_may_step_0_3_m_between_tiles(value, status):
    higher = heights(edges=((50 + value,) * 8,) * 4)
    lot = lot_of(tile(known_heights=heights()), tile_at(SIDE, known_heights=higher))
    assert graded(finding_of(RULE, lot, "lantmateriet-dtm")) == (status, value)


def test_a_neighbour_without_heights_shows_no_step():
    lot = lot_of(tile(known_heights=heights()), tile_at(SIDE))
    assert finding_of(RULE, lot).status == "not_applicable"
