"""The three screenings of a tile: flat patches, hot spots and smear."""

import pytest

from tests.evidence import candidate, ground, lot_of, pixels, scanned, tile, unopened
from tests.judging import at_most, boxes, finding_of, graded

KINDS = {"defects.flat": "flat", "defects.hot-spot": "hot spot", "defects.smear": "smear"}


@pytest.mark.parametrize(("rule", "kind"), KINDS.items())
def test_by_default_any_mark_needs_a_person(rule, kind):
    found = finding_of(rule, scanned(candidates=(candidate(kind, 1),)))
    assert (graded(found), found.tile) == (("review", 0.01), "a.tif")
    assert boxes(found) == [ground(10, 10, 30, 30).bounds]


@pytest.mark.parametrize(("rule", "kind"), KINDS.items())
def test_each_rule_sees_only_its_own_marks(rule, kind):
    others = tuple(candidate(other, 900) for other in KINDS.values() if other != kind)
    assert graded(finding_of(rule, scanned(candidates=others))) == ("pass", 0)


@at_most(1000, step=1, within="warn", beyond="review")
def test_flat_patches_warn_up_to_5_percent_of_the_tile(value, status):
    marks = candidate("flat", 400), candidate("flat", value - 400)
    lot = lot_of(tile(height=200, known_pixels=pixels(candidates=marks)))
    assert graded(finding_of("defects.flat", lot, "basic")) == (status, value / 200)


def test_calm_water_can_be_exempted():
    flat = tile(known_pixels=pixels(candidates=(candidate("flat", 900),)))
    assert finding_of("defects.flat", lot_of(flat, exempt={"water": ground()})).status == "pass"


@pytest.mark.parametrize("rule", KINDS)
def test_an_unread_tile_is_not_screened(rule):
    assert finding_of(rule, lot_of(unopened())).status == "not_run"
