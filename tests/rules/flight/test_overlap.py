import pytest

from rules.evidence.flight import Figure
from rules.prediction.geoforum import Format
from tests.evidence import SIDE, declaring, frame, ground, lot_of, tile, tile_at
from tests.judging import at_least, by_subject, finding_of, findings_of, graded

RULE = "flight.overlap"


def flown(end=90, side=90, tiles=(), format=None, **product):
    """Three frames, of which the second has the least overlap."""
    frames = tuple(
        frame(height_m=1000, format=format, end_lap=Figure(own_end), side_lap=Figure(own_side))
        for own_end, own_side in ((95, 95), (end, side), (99, 99))
    )
    return lot_of(*tiles, exposures=frames, metadata=declaring(**product))


def least_laps(lot, **limits):
    return [found.allowed.low for found in findings_of(RULE, lot, **limits)]


@at_least(20)
def test_the_end_lap_is_at_least_20_percent_without_tolerance(value, status):
    found = finding_of(RULE, flown(end=value), "orto2", on="end lap")
    assert (graded(found), found.declared) == ((status, value), False)


@at_least(15)
def test_the_side_lap_may_be_5_points_under_20_percent(value, status):
    assert graded(finding_of(RULE, flown(side=value), "orto2", on="side lap")) == (status, value)


@pytest.mark.parametrize(
    ("type", "lens", "end", "side"),
    [
        (1, "wide", 20, 15),
        (2, "normal", 20, 15),
        (3, "normal", 55, 15),
        (3, "wide", 55, 15),
        (4, "normal", 55, 55),
        (4, "wide", 75, 55),
    ],
)
@pytest.mark.parametrize(("short", "status"), [(0, "pass"), (0.01, "fail")])
def test_a_true_orthophoto_needs_more(type, lens, end, side, short, status):
    """Geoforum 4.5 has 60/20, 60/60 and 80/60 %, and each may fall 5 points short."""
    lot = flown(end - short, side - short, type=type, lens=lens)
    found = by_subject(findings_of(RULE, lot, "orto2"))
    assert found == {"end lap": (status, end - short), "side lap": (status, side - short)}


@pytest.mark.parametrize(("across_mm", "end"), [(139, 55), (140, 55), (141, 75)])
def test_a_lens_that_sees_over_70_degrees_across_is_wide(across_mm, end):
    assert least_laps(flown(format=Format(100, 50, across_mm), type=4)) == [end, 55]


def test_a_measured_lens_wins_over_a_declared_one():
    assert least_laps(flown(format=Format(100, 50, 200), type=4, lens="normal")) == [75, 55]


def test_the_highest_type_among_the_tiles_counts():
    tiles = tile(), tile_at(SIDE, ortho_type=4), tile_at(0, SIDE, "c.tif", ortho_type=3)
    assert least_laps(flown(tiles=tiles)) == [55, 55]
    assert least_laps(flown(tiles=tiles, type=3)) == [55, 55]


@pytest.mark.parametrize(
    ("product", "limits", "least"),
    [
        ({"type": 3}, {"end_percent": 70, "side_percent": 30}, [65, 25]),
        ({"type": 3}, {"side_percent": 10}, [55, 15]),
        ({"type": 3, "lens": "wide"}, {"side_percent": 10}, [55, 15]),
        ({}, {"end_percent": 60, "tolerance_points": 2}, [58, 18]),
        ({}, {"end_percent": 22}, [20, 15]),
        ({}, {"end_percent": 60, "end_floor_percent": 57}, [57, 15]),
        ({"type": 3}, {"type_3_percent": [70, 30]}, [65, 25]),
        ({"type": 4}, {"type_4_percent": [70, 65]}, [65, 60]),
        ({"type": 4, "lens": "wide"}, {"type_4_wide_percent": [90, 70]}, [85, 65]),
        ({"type": 4, "format": Format(100, 50, 121)}, {"wide_lens_ratio": 1.2}, [75, 55]),
        ({}, {"end_percent": 10, "side_percent": 0, "tolerance_points": 0}, [10, 0]),
    ],
)
def test_the_larger_of_the_ordered_and_the_types_overlap_holds(product, limits, least):
    assert least_laps(flown(**product), **limits) == least


def test_a_single_strip_has_no_side_lap():
    lot = lot_of(exposures=(frame(height_m=1000, end_lap=Figure(60)), frame()))
    found = by_subject(findings_of(RULE, lot))
    assert found == {"end lap": ("pass", 60), "side lap": ("not_applicable", None)}


@pytest.mark.parametrize("exposures", [(), (frame(),)])
def test_without_heights_only_what_is_declared_is_judged(exposures):
    found = findings_of(RULE, lot_of(exposures=exposures, metadata=declaring(end_lap=19)))
    assert by_subject(found) == {"end lap": ("fail", 19), "side lap": ("not_run", None)}
    assert found[0].declared


def test_a_declared_overlap_of_zero_fails():
    assert graded(finding_of(RULE, lot_of(metadata=declaring(side_lap=0)), on="side lap")) == (
        "fail",
        0,
    )


def test_the_frames_win_over_the_metadata():
    assert graded(finding_of(RULE, flown(end=10, end_lap=60), on="end lap")) == ("fail", 10)


def test_frames_that_do_not_cover_the_lot_prove_nothing():
    half = frame(height_m=1000, end_lap=Figure(60), view=ground(right=50).bounds)
    assert graded(finding_of(RULE, lot_of(exposures=(half,)))) == ("not_run", None)
