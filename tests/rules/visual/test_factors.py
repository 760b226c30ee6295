import pytest

from rules.messages import Number, nested
from tests.evidence import SIDE, ground, lot_of, tile, tile_at
from tests.judging import boxes, finding_of, findings_of

RULE = "visual.factors"


def statuses(spec="flpis", **known):
    return [
        found.status for found in findings_of(RULE, lot_of(tile(), tile_at(SIDE), **known), spec)
    ]


def test_under_flpis_every_tile_awaits_a_person():
    assert statuses() == ["review", "review"]
    assert statuses(looks={"a.tif": ()}) == ["pass", "review"]


def test_a_factor_at_fault_fails_the_tile():
    assert statuses(looks={"a.tif": (), "b.tif": ("tone",)}) == ["pass", "fail"]


@pytest.mark.parametrize(("right", "expected"), [(100, ["fail", "pass"]), (101, ["fail", "fail"])])
def test_an_outlined_defect_fails_each_tile_that_it_reaches_into(right, expected):
    outlined = {"defect": ground(90, 10, right, 20), "cloud": ground(0, 0, 200, 100)}
    assert statuses(looks={"a.tif": (), "b.tif": ()}, outlined=outlined) == expected


def test_a_larger_defect_is_another_finding():
    small, large = (
        finding_of(RULE, lot_of(outlined={"defect": ground(90, 10, 120, bottom)}))
        for bottom in (20, 21)
    )
    assert boxes(small) == [ground(90, 10, 100, 20).bounds]
    for found, count in ((small, 100), (large, 110)):
        assert [own.value for own in nested(found.messages) if isinstance(own, Number)] == [count]


def test_otherwise_only_what_a_person_records_counts():
    lot = lot_of(tile(), tile_at(SIDE), looks={"b.tif": ("other",)})
    assert [found.status for found in findings_of(RULE, lot, every_tile=False)] == [
        "not_applicable",
        "fail",
    ]
