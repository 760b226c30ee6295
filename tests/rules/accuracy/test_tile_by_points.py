from dataclasses import replace

import numpy as np
import pytest

from rules.evidence.points import CheckPoints
from tests.evidence import SIDE, check_points, lot_of, ring, tile_at, unsampled
from tests.judging import at_most, finding_of, findings_of, graded

RULE = "accuracy.tile"


def row_of(residuals_by_tile, first=None, survey_sigma_m=None, **known):
    """A row of tiles, each with its own points."""
    tiles = [tile_at(SIDE * i, name=f"{i}.tif") for i in range(len(residuals_by_tile))]
    tiles[0] = first or tiles[0]
    points = ()
    for i, residuals in enumerate(residuals_by_tile):
        at = [(SIDE * i + 5 + 4 * n, 5 + 4 * n) for n in range(len(residuals))]
        points += check_points(residuals, at)
    return lot_of(*tiles, known_points=CheckPoints(points, survey_sigma_m), **known)


def first_among_ten(residuals, spec="orto2", **known):
    return finding_of(RULE, row_of([residuals, *[ring(0.1, 2)] * 9], **known), spec, on="0.tif")


@pytest.mark.parametrize(
    ("residuals", "status"),
    [
        ([(1.4, 0.1), (1.3, -0.1)], "fail"),
        ([(0.9, 0.05), (0.95, -0.05), (0.85, 0), (0.9, 0.1), (0.9, -0.1)], "fail"),
        ([(1.4, 0)], "review"),
        ([(3, 0), (0.1, 0), (0, 0.1)], "review"),
        ([(1.1, 0), (0, 1.15)], "review"),
        (ring(0.8, 3), "not_applicable"),
        ([(0.5, 0)], "not_applicable"),
        (ring(0.2, 3), "pass"),
        ([], "not_applicable"),
    ],
)
def test_few_points_judge_a_tile_with_allowance_for_chance(residuals, status):
    assert first_among_ten(residuals).status == status


@at_most(2.5, strict=True)
def test_twenty_points_judge_a_tile_as_they_are(value, status):
    assert graded(first_among_ten(ring(value), "flpis")) == (status, value)


def test_one_sheet_that_is_5_5_m_off_fails_under_flpis():
    assert first_among_ten([(5.5, 0.4), (5.2, -0.6)], "flpis").status == "fail"


def test_flpis_needs_twenty_points_in_each_inspected_tile():
    assert first_among_ten(ring(1, 19), "flpis").status == "not_run"
    assert first_among_ten([], "flpis").status == "not_run"


def test_forest_points_have_their_wider_limit():
    lot = row_of([ring(1.1)])
    forest = tuple(replace(point, category="forest") for point in lot.points.listed)
    assert finding_of(RULE, lot, "orto2").status == "fail"
    assert (
        finding_of(RULE, replace(lot, known_points=CheckPoints(forest)), "orto2").status == "pass"
    )


def test_a_coarse_survey_neither_fails_nor_passes_a_tile_by_its_own_error():
    assert first_among_ten(ring(0.9), survey_sigma_m=0.6).status == "not_applicable"


@pytest.mark.parametrize(("ac", "status"), [(0, "fail"), (1, "review")])
def test_points_speak_of_a_tile_outside_the_sample(ac, status):
    known = {"first": unsampled(0, name="0.tif"), "under_plan": True, "acceptance_number": ac}
    found = first_among_ten(ring(2, 4), **known)
    assert (found.status, found.tile) == (status, None)


def test_chance_fails_few_lots_that_are_just_within_the_limit():
    lots = np.random.default_rng(0).normal(0, 0.55 / 2**0.5, (100, 8, 3, 2)).tolist()
    statuses = [{own.status for own in findings_of(RULE, row_of(lot), "orto2")} for lot in lots]
    assert sum("fail" in own for own in statuses) <= 3


def test_twenty_points_in_one_spot_are_not_enough_for_flpis():
    huddle = check_points(ring(1), [(50 + index / 10, 50) for index in range(20)])
    assert finding_of(RULE, lot_of(known_points=CheckPoints(huddle)), "flpis").status == "not_run"
