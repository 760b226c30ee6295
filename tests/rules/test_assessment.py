import math
from datetime import datetime

import pytest

from rules.assessment import accuracy_under, assess, on_points_alone
from rules.inspection import Decided, Entry, Ruling
from rules.rulings import ruled_on
from tests.evidence import (
    SIDE,
    check_points,
    lot_of,
    pixels,
    placed,
    ring,
    surveyed,
    tile,
    tile_at,
)
from tests.judging import (
    builtin,
    finding_of,
)

BLANK = lot_of(tile(known_pixels=pixels(0)), tile_at(SIDE))


def test_a_sound_lot_is_accepted_and_no_class_is_claimed_without_evidence():
    assessment = assess(lot_of(tile(own_transform=placed(pixel=0.1))), builtin("basic"))
    assert assessment.decision.verdict == "accepted"
    assert [own.support for own in assessment.classes] == ["not_established"] * 3
    assert (assessment.accuracy, assessment.control_charts, assessment.notes) == (None, (), ())


def test_one_nonconforming_tile_rejects_unless_a_plan_allows_it():
    assert assess(BLANK, builtin("basic")).decision.verdict == "rejected"
    assert assess(BLANK, builtin("basic"), rejection_number=2).decision.verdict == "accepted"


def test_a_fault_that_an_inspector_records_rejects_under_any_spec():
    assert (
        assess(lot_of(looks={"a.tif": ("tone",)}), builtin("basic")).decision.verdict == "rejected"
    )


def test_the_verdict_rests_on_the_settled_findings_and_the_unsettled_ones_are_kept():
    blank = finding_of("radiometry.blank", BLANK, "basic", on="a.tif")
    shown = {key: getattr(blank, key) for key in ("rule", "subject", "message", "limit")}
    waiver = Ruling(**shown, outcome="waive", on=ruled_on(blank))
    entry = Entry(number=1, time=datetime(2025, 6, 1), inspector="A", act=waiver)
    assessment = assess(
        BLANK, builtin("basic"), decided=[Decided(entry=entry, standing="in force")]
    )
    assert assessment.decision.verdict == "accepted"
    assert blank in assessment.unsettled


def test_a_terrain_model_has_no_ortho_class():
    assert assess(lot_of(), builtin("lantmateriet-dtm")).classes == ()


@pytest.mark.parametrize(("spec", "notes"), [("basic", 1), ("orto2", 0)])
def test_check_points_that_nothing_judges_are_noted(spec, notes):
    assert len(assess(surveyed(ring(9)), builtin(spec)).notes) == notes


@pytest.mark.parametrize(
    ("spec", "threshold"), [("orto2", 1.8), ("flpis", 7.5), ("basic", 3 / math.sqrt(math.log(2)))]
)
def test_outliers_are_flagged_by_the_specs_threshold_if_it_has_one(spec, threshold):
    assert accuracy_under(builtin(spec), surveyed(ring(1))).threshold == pytest.approx(threshold)


@pytest.mark.parametrize("lot", [surveyed([]), surveyed(ring(1), awaiting=check_points([(0, 0)]))])
def test_an_unfinished_table_has_no_accuracy(lot):
    assert accuracy_under(builtin("orto2"), lot) is None


def test_a_table_alone_settles_every_rule_on_check_points():
    names = "bias", "distribution", "interior", "outliers", "points", "rmse", "table", "tile"
    assert [own.rule.id for own in on_points_alone(builtin("orto2"))] == [
        f"accuracy.{name}" for name in names
    ]


def test_control_charts_are_drawn_only_where_drift_is_judged():
    lot = lot_of(*(tile_at(SIDE * index, name=f"{index}.tif") for index in range(10)))
    assert assess(lot, builtin("basic")).control_charts == ()
    assert len(assess(lot, builtin("_watch")).control_charts) == 6
