import pytest
import shapely

from tests.evidence import ground, seamed, spot
from tests.judging import by_subject, findings_of

RULE = "seam.topology"
ISLAND = ground(40, 40, 60, 60)


def faults(*pieces, **limits):
    found = findings_of(RULE, seamed(pieces=pieces), **limits)
    assert all((own.status == "fail") == (own.value > 0) for own in found)
    return {own.subject: own.value for own in found if own.status != "pass"}


def line(*positions):
    return shapely.LineString([spot(*position) for position in positions])


def test_clean_polygons_pass_on_all_four_counts():
    found = findings_of(RULE, seamed(pieces=[ground(right=50), ground(left=50)]))
    assert by_subject(found) == dict.fromkeys(["loops", "islands", "gaps", "overlaps"], ("pass", 0))


def test_lines_cannot_show_gaps_or_overlaps():
    found = findings_of(RULE, seamed(pieces=[line((50, 0), (50, 100))]))
    assert by_subject(found) == {"loops": ("pass", 0), "islands": ("pass", 0)}


@pytest.mark.parametrize(
    ("limits", "width_px", "count"),
    [({}, 0.99, 0), ({}, 1.01, 1), ({"tolerance_px": 3}, 2.99, 0), ({"tolerance_px": 3}, 3.01, 1)],
)
def test_a_gap_or_an_overlap_counts_from_a_pixels_width(limits, width_px, count):
    west = ground(right=50)
    assert faults(west, ground(left=50 + width_px), **limits) == ({"gaps": 1} if count else {})
    assert faults(west, ground(left=50 - width_px), **limits) == ({"overlaps": 1} if count else {})


@pytest.mark.parametrize(("left", "expected"), [(8.9, {}), (9.1, {"gaps": 1})])
def test_the_outer_8_px_of_the_lot_may_be_bare(left, expected):
    assert faults(ground(left=left)) == expected


def test_a_part_with_one_frame_all_round_it_is_an_island_and_an_empty_hole_is_a_gap():
    assert faults(ground() - ISLAND, ISLAND) == {"islands": 1}
    assert faults(ground() - ISLAND) == {"gaps": 1}


def test_a_closed_line_is_an_island():
    assert faults(ISLAND.boundary) == {"islands": 1}


def test_an_outline_that_crosses_itself_is_a_loop():
    corners = (0, 0), (100, 100), (100, 0), (0, 100)
    assert faults(line(*corners)) == {"loops": 1}
    assert faults(line(*corners, (0, 0))) == {"loops": 1}
    assert faults(shapely.Polygon(line(*corners).coords))["loops"] == 1


def test_a_contract_can_narrow_the_rim():
    assert faults(ground(left=5), rim_px=3) == {"gaps": 1}
