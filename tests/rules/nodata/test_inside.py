import pytest

from rules.evidence.coverage import EdgeVoids
from rules.evidence.pixels import Voids
from tests.evidence import declaring, ground, lot_of, patch, pixels, placed, tile, unsampled
from tests.judging import at_most, boxes, finding_of, graded

RULE = "nodata.inside"
HOLE = patch(40, 40, 50, 50)
AT_EDGE = patch(90, 10, 100, 30)


def holed(*holes, name="a.tif", changes=None, **more):
    listed = {
        "hole_pixels": sum(hole.pixels for hole in holes),
        "hole_count": len(holes),
        "holes": holes,
    }
    return tile(name, known_pixels=pixels(voids=Voids(**listed | more)), **changes or {})


@pytest.mark.parametrize(
    ("holes", "expected"), [((), ("pass", 0)), ((patch(5, 5, 6, 6),), ("fail", 1))]
)
def test_one_nodata_pixel_fails(holes, expected):
    assert graded(finding_of(RULE, lot_of(holed(*holes)), "basic")) == expected


@at_most(130, step=1)
def test_holes_too_small_to_be_listed_count_too(value, status):
    lot = lot_of(holed(patch(5, 5, 7, 7), HOLE, hole_pixels=value, hole_count=20))
    found = finding_of(RULE, lot, max_pixels=130)
    assert graded(found) == (status, value)
    assert boxes(found) == [ground(40, 40, 50, 50).bounds, ground(5, 5, 7, 7).bounds]


def test_nodata_at_the_edge_is_a_hole_only_with_image_all_round_it():
    own = holed(HOLE, at_edge=(AT_EDGE,))
    assert graded(finding_of(RULE, lot_of(own))) == ("fail", 100)
    enclosed = lot_of(own, edge_voids={"a.tif": EdgeVoids((AT_EDGE,))})
    assert graded(finding_of(RULE, enclosed)) == ("fail", 300)


@pytest.mark.parametrize(("holes", "count"), [((), 0), ((HOLE,), 163)])
def test_in_an_unplaced_tile_with_holes_specks_at_the_edge_are_holes_too(holes, count):
    at_edge = patch(0, 0, 7, 9), patch(92, 92, 100, 100)
    lot = lot_of(holed(*holes, at_edge=at_edge, changes={"own_transform": None}), area=ground())
    assert finding_of(RULE, lot).value == count


@pytest.mark.parametrize(("right", "count"), [(30, 0), (40.99, 0), (41.01, 100), (100, 100)])
def test_a_hole_counts_if_it_reaches_into_the_area_by_more_than_its_steps(right, count):
    """The hole's outline is 40 pixels long, and a quarter of a pixel along it is 10 pixels."""
    assert finding_of(RULE, lot_of(holed(HOLE), area=ground(right=right))).value == count


@pytest.mark.parametrize(("right", "count"), [(5.49, 0), (5.51, 1), (6, 1)])
def test_a_single_pixel_counts_if_most_of_it_is_ordered(right, count):
    assert (
        finding_of(RULE, lot_of(holed(patch(5, 5, 6, 6)), area=ground(right=right))).value == count
    )


@pytest.mark.parametrize(
    ("right", "expected"), [(91, ("pass", 0)), (91.1, ("fail", 200)), (200, ("fail", 200))]
)
def test_under_a_plan_a_collar_over_a_pixel_inside_the_area_is_a_hole(right, expected):
    lot = lot_of(holed(at_edge=(AT_EDGE,)), unsampled(), area=ground(right=right))
    assert graded(finding_of(RULE, lot)) == expected


def test_on_full_inspection_that_collar_is_left_to_the_coverage():
    assert graded(finding_of(RULE, lot_of(holed(at_edge=(AT_EDGE,)), area=ground()))) == ("pass", 0)


@pytest.mark.parametrize(("spec", "count"), [("basic", 100), ("lantmateriet", 103)])
def test_lantmateriet_counts_a_zero_in_any_band(spec, count):
    found = finding_of(RULE, lot_of(holed(HOLE, partial_pixels=3, partial_samples=((7, 8),))), spec)
    assert graded(found) == ("fail", count)
    assert (ground(7, 8, 8, 9).bounds in boxes(found)) == (spec == "lantmateriet")


@pytest.mark.parametrize(
    ("year", "pixel", "spec", "status"),
    [
        (2009, 0.5, "lantmateriet", "not_applicable"),
        (2010, 0.5, "lantmateriet", "fail"),
        (2011, 0.5, "lantmateriet", "fail"),
        (2009, 0.25, "lantmateriet", "fail"),
        (2009, 1.0, "lantmateriet", "fail"),
        (2009, 0.5, "basic", "fail"),
    ],
)
def test_only_half_metre_tiles_from_before_2010_are_excused(year, pixel, spec, status):
    own = holed(
        HOLE, name=f"6725000_615000_{year}.tif", changes={"own_transform": placed(pixel=pixel)}
    )
    assert finding_of(RULE, lot_of(own), spec).status == status


@pytest.mark.parametrize(
    ("declared", "tagged", "status"),
    [(2, None, "review"), (None, 2, "review"), (1, 2, "fail"), (3, None, "fail")],
)
def test_holes_in_a_type_2_orthophoto_go_to_a_person(declared, tagged, status):
    lot = lot_of(holed(HOLE, changes={"ortho_type": tagged}), metadata=declaring(type=declared))
    assert graded(finding_of(RULE, lot)) == (status, 100)


def test_a_type_2_orthophoto_without_holes_passes():
    assert finding_of(RULE, lot_of(tile(ortho_type=2))).status == "pass"


@pytest.mark.parametrize(
    ("most", "status"), [(300, "pass"), (299, "review"), (100, "review"), (99, "fail")]
)
def test_doubtful_pixels_go_to_a_person_if_they_would_tip_the_balance(most, status):
    black = lot_of(holed(HOLE, black_patches=(AT_EDGE,)))
    undecided = lot_of(holed(HOLE), edge_voids={"a.tif": EdgeVoids(undecided=(AT_EDGE,))})
    assert graded(finding_of(RULE, black, max_pixels=most)) == (status, 100)
    assert graded(finding_of(RULE, undecided, max_pixels=most)) == (status, 100)


def test_a_black_patch_outside_the_area_is_of_no_concern():
    assert (
        finding_of(RULE, lot_of(holed(black_patches=(HOLE,)), area=ground(right=30))).status
        == "pass"
    )
