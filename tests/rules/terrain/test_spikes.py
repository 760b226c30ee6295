from tests.evidence import ground, heights, lot_of, tile
from tests.judging import at_most, boxes, finding_of, graded

RULE = "terrain.spikes"


@at_most(5)
def test_a_cell_may_stand_out_5_m(value, status):
    lot = lot_of(tile(known_heights=heights(spikes=((3, 4, value), (1, 1, 2.0)))))
    found = finding_of(RULE, lot, "lantmateriet-dtm")
    assert graded(found) == (status, value)
    assert boxes(found) == ([ground(3, 4, 4, 5).bounds] if status == "fail" else [])


def test_smooth_ground_has_no_spike():
    assert graded(finding_of(RULE, lot_of(tile(known_heights=heights())))) == ("pass", 0)


def test_an_image_has_no_heights():
    assert finding_of(RULE, lot_of()).status == "not_run"
