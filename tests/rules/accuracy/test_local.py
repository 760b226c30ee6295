import pytest

from rules.evidence.shifts import Bend
from tests.evidence import ground, lot_of, spot
from tests.judging import at_most, boxes, finding_of
from tests.shifts import shifted_lot

SOUND = [0.0] * 16


def bend(step_m, left=0):
    return Bend(ground(left, 0, left + 20, 20).bounds, spot(left, 0), (step_m, 0.0), step_m, 0.02)


def judged(lot):
    return finding_of("accuracy.local", lot, target_m=1.0)


@at_most(1.0, beyond="review")
def test_a_step_beyond_the_limit_goes_to_a_person(value, status):
    assert judged(shifted_lot(SOUND, bends=(bend(value),))).status == status


def test_the_largest_step_comes_first():
    finding = judged(shifted_lot(SOUND, bends=(bend(2.0), bend(3.0, left=50))))
    assert finding.value == 3.0
    assert boxes(finding) == [ground(50, 0, 70, 20).bounds, ground(0, 0, 20, 20).bounds]


@pytest.mark.parametrize(("right", "status"), [(9, "review"), (11, "pass")])
def test_a_known_building_is_left_out(right, status):
    inputs = {"buildings": (ground(0, 0, right, 20),)}
    assert judged(shifted_lot(SOUND, bends=(bend(2.0),), inputs=inputs)).status == status


def test_no_pass_where_a_step_would_not_have_shown():
    assert judged(shifted_lot([0.0] * 10 + [None] * 6)).status == "not_run"
    assert judged(shifted_lot(SOUND, least_step_m=1.1)).status == "not_run"
    assert judged(shifted_lot([None] * 16, None, covered=False)).status == "not_run"
    assert judged(lot_of()).status == "not_applicable"
