import pytest

from tests.evidence import SIDE, ground, lot_of, tile, tile_at
from tests.judging import at_most, boxes, by_subject, finding_of, findings_of, graded

RULE = "coverage.overlap"


@at_most(0.05)
def test_an_overlap_beyond_rounding_fails(value, status):
    assert graded(finding_of(RULE, lot_of(tile(), tile_at(SIDE - value)))) == (status, value)


@at_most(30)
def test_the_width_is_the_short_side_of_what_is_shared(value, status):
    lot = lot_of(tile(), tile_at(60, SIDE - value))
    assert graded(finding_of(RULE, lot, max_px=30)) == (status, value)


def test_each_pair_has_its_finding_and_its_place():
    lot = lot_of(
        tile(),
        tile_at(0, 100, "c.tif"),
        tile_at(-99.99, 0, "d.tif"),
        tile_at(98, -1),
        tile_at(0, 197, "e.tif"),
    )
    found = findings_of(RULE, lot)
    assert by_subject(found) == {"a.tif / b.tif": ("fail", 2), "c.tif / e.tif": ("fail", 3)}
    assert boxes(found[0]) == [ground(98, 0, 100, 99).bounds]


def test_the_widest_permitted_overlap_is_the_value():
    lot = lot_of(tile(), tile_at(97), tile_at(196, name="c.tif"))
    assert by_subject(findings_of(RULE, lot, max_px=5)) == {"lot": ("pass", 3)}


@pytest.mark.parametrize("gap_px", [0, 2])
def test_tiles_that_touch_or_stand_apart_do_not_overlap(gap_px):
    assert graded(finding_of(RULE, lot_of(tile(), tile_at(SIDE + gap_px)))) == ("pass", 0)


@pytest.mark.parametrize(("shift_px", "status"), [(0, "warn"), (0.049, "warn"), (0.051, "fail")])
def test_two_files_of_the_same_frame_give_a_warning(shift_px, status):
    assert finding_of(RULE, lot_of(tile(), tile_at(shift_px))).status == status


def test_a_contract_sets_how_alike_two_frames_must_be():
    assert finding_of(RULE, lot_of(tile(), tile_at(0.02)), same_frame_px=0.01).status == "fail"
