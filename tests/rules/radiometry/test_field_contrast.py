import pytest

from tests.evidence import block, lot_of, spot, unopened
from tests.judging import at_least, boxes, finding_of, graded

RULE = "radiometry.field-contrast"


def judged(steps, **known):
    places = [(*spot(index, 5), step) for index, step in enumerate(steps)]
    return finding_of(RULE, lot_of(field_contrasts={"a.tif": places}, **known), "flpis")


@at_least(10, strict=True)
def test_a_border_stands_out_by_more_than_10_grey_values(value, status):
    assert graded(judged([value] * 4)) == (status, 100 if status == "pass" else 0)


@at_least(70, step=1, strict=True)
def test_more_than_70_percent_of_the_places_stand_out(value, status):
    assert graded(judged([20] * value + [5] * (100 - value))) == (status, value)


@pytest.mark.parametrize(("count", "status"), [(3, "review"), (4, "fail"), (5, "fail")])
def test_a_poor_share_of_under_four_places_goes_to_a_person(count, status):
    assert judged([5] * count).status == status


def test_the_faint_places_are_shown():
    assert boxes(judged([20, 5, 20, 20])) == [spot(1, 5) * 2]


def test_deeper_imagery_is_scaled_to_8_bits():
    assert graded(judged([2569, 2571] * 2, known_block=block(bits=16))) == ("fail", 50)


def test_a_tile_without_borders_is_not_the_same_as_no_parcels_or_no_pixels():
    assert judged([]).status == "not_applicable"
    assert finding_of(RULE, lot_of()).status == "not_run"
    assert finding_of(RULE, lot_of(unopened(), field_contrasts={})).status == "not_run"
