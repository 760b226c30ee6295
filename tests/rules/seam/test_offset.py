import pytest

from rules.evidence.seams import Search, Suspect
from tests.evidence import ground, lot_of, seam, seamed, spot
from tests.judging import (
    at_least,
    at_most,
    boxes,
    by_subject,
    ends,
    finding_of,
    findings_of,
    graded,
)

RULE = "seam.offset"


def judged(offsets, spec=None, **limits):
    return finding_of(RULE, seamed(seam(offsets)), spec, **limits)


@pytest.mark.parametrize(
    ("size", "status"), [(2.9, "pass"), (3, "pass"), (3.04, "pass"), (3.06, "fail")]
)
def test_features_meet_within_3_px_to_the_nearest_tenth(size, status):
    found = judged([(0.6 * size, -0.8 * size)] * 5, "orto2")
    assert (graded(found), found.subject) == ((status, size), "f1 / f2")
    assert ends(found) == (None, 3)


@pytest.mark.parametrize(
    ("limits", "most_px"),
    [
        ({}, 3),
        ({"fallback_px": 2}, 2),
        ({"fallback_px": 2, "max_px": 8}, 8),
        ({"max_px": 8}, 8),
        ({"max_m": 5.2}, 10.4),
        ({"max_px": 8, "max_m": 1}, 2),
        ({"max_px": 1, "max_m": 5}, 1),
    ],
)
@pytest.mark.parametrize(("more", "status"), [(0, "pass"), (0.1, "fail")])
def test_the_stricter_of_two_limits_holds(limits, most_px, more, status):
    assert graded(judged([most_px + more] * 5, **limits)) == (status, most_px + more)


@at_most(10, step=0.1)
def test_flpis_allows_5_m(value, status):
    assert graded(judged([value] * 5, "flpis")) == (status, value)


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        ([6], ("pass", 0)),
        ([6, 6], ("pass", 0)),
        ([6, 6, 6], ("fail", 6)),
        ([6, 0, 6, 6], ("fail", 6)),
        ([6, 6, 0, 6], ("fail", 6)),
        ([6, 0, 6, 0, 6], ("review", None)),
        ([6, 0, 0, 6, 0, 6], ("pass", 0)),
        ([6, None, None, None, 6, None, None, None, 6], ("fail", 6)),
        ([6, None, None, None, 6, None, None, None, None, 6], ("pass", 0)),
        ([6, -6, 6], ("review", None)),
    ],
)
@pytest.mark.parametrize("before", [0, 1, 4, 9])
def test_three_neighbouring_stations_must_agree_and_one_between_may_dissent(
    fault, expected, before
):
    assert graded(judged([0] * before + fault + [0] * (12 - before))) == expected


@pytest.mark.parametrize(("count", "status"), [(2, "fail"), (4, "fail"), (5, "pass")])
def test_a_contract_sets_how_many_must_agree(count, status):
    fault = [6, None, None, None] * 4
    assert judged([0] * 16 + fault, agreeing_stations=count).status == status


@pytest.mark.parametrize(
    ("run", "expected"),
    [
        ([6, 8, 10], ("fail", 8)),
        ([6, 8, 10.1], ("review", None)),
        ([(8, 0), (8, 0), (8, 2)], ("fail", 8)),
        ([(8, 0), (8, 0), (8, 2.1)], ("review", None)),
        ([2, 2, 3], ("pass", 2)),
        ([2, 2, 3.1], ("pass", 0)),
    ],
)
def test_stations_agree_within_a_pixel_or_a_quarter_of_the_offset(run, expected):
    assert graded(judged([0] * 8 + run)) == expected


def test_the_worst_place_is_the_value_and_is_shown():
    found = judged([4, 4, 4, 0, 0, 9, 9, 9, 0, 0, 5, 5, 5])
    assert (graded(found), boxes(found)) == (("fail", 9), [spot(50, 12) * 2])


@pytest.mark.parametrize("offsets", [[None] * 9, [0, 0, None, None], [0, 2, -2]])
def test_a_seam_without_agreement_goes_to_a_person(offsets):
    assert graded(judged(offsets)) == ("review", None)


@at_least(50, step=1, beyond="review")
def test_half_of_the_seam_must_be_verified_to_pass(value, status):
    assert graded(judged([1] * value + [None] * (100 - value))) == (status, 1)


def test_few_reliable_stations_can_still_fail():
    assert graded(judged([5] * 3 + [None] * 97)) == ("fail", 5)


@at_most(4, step=1, beyond="review")
def test_over_a_third_beyond_the_limit_goes_to_a_person_even_if_they_disagree(value, status):
    scattered = [(3.1, 0), (-3.1, 0), (0, 3.1), (0, -3.1), (9, 9)]
    apart = [own for offset in scattered[:value] for own in (offset, None, 0)]
    found = judged([0] * (12 - 2 * value) + apart, min_measured_percent=10)
    assert graded(found) == (status, 0)


@at_most(10, within="not_applicable", beyond="review")
def test_stubs_are_passed_over_up_to_a_tenth_of_all_seams(value, status):
    stubs = seam([None, 0], "a", length_px=4), seam([], "b", length_px=value - 4)
    found = by_subject(findings_of(RULE, seamed(*stubs, seam([0] * 3, length_px=100 - value))))
    assert found == {"a": (status, None), "b": (status, None), "f1 / f2": ("pass", 0)}


@pytest.mark.parametrize(("right", "statuses"), [(95.1, ["pass"]), (94.9, ["review", "pass"])])
def test_polygons_that_leave_out_2_percent_beyond_3_px_may_hide_seams(right, statuses):
    lot = seamed(seam([0] * 3), pieces=[ground(-90, 0, 50, 100), ground(50, 0, right, 100)])
    assert [found.status for found in findings_of(RULE, lot)] == statuses


def test_a_doubt_on_the_seams_goes_to_a_person():
    lot = seamed(seam([0] * 3), doubt="A source is missing.")
    assert by_subject(findings_of(RULE, lot)) == {"lot": ("review", None), "f1 / f2": ("pass", 0)}


def test_no_seam_is_not_the_same_as_unknown_seams():
    assert finding_of(RULE, seamed()).status == "not_applicable"
    assert finding_of(RULE, lot_of()).status == "not_run"


def test_a_seam_measured_in_the_mosaic_alone_is_judged_alike():
    assert graded(finding_of(RULE, seamed(seam([4] * 3, method="mosaic")))) == ("fail", 4)


@pytest.mark.parametrize(
    ("lot", "stricter"),
    [
        (seamed(seam([0] * 9 + [9])), {"over_limit_one_in": 11}),
        (seamed(seam([0] * 9 + [None])), {"min_measured_percent": 91}),
        (seamed(seam([0] * 3), pieces=[ground(right=96)]), {"min_covered_percent": 99.1}),
        (
            seamed(seam([0] * 3, length_px=95), seam([], "stub", length_px=5)),
            {"max_stub_percent": 4.9},
        ),
    ],
)
def test_a_contract_can_send_more_seams_to_a_person(lot, stricter):
    assert "review" not in [found.status for found in findings_of(RULE, lot)]
    assert "review" in [found.status for found in findings_of(RULE, lot, **stricter)]


CLEAR = {"verified_px": 3.0}
BROKEN = {"broken": True}
ROOF = {"offset_px": (8.0, 0.0), "leaning": True}


def alone(stations, spec=None, **limits):
    return finding_of(RULE, seamed(seam(stations, method="mosaic")), spec, **limits)


@at_least(50, step=1, beyond="review")
def test_from_the_mosaic_alone_a_pass_says_the_share_that_was_verified(value, status):
    found = alone([CLEAR] * value + [None] * (100 - value))
    assert graded(found) == (status, None)
    assert f"{value} % of the seam is verified" in found.message


def test_nothing_verified_never_passes():
    assert alone([None] * 9, min_measured_percent=0).status == "review"


def test_the_mosaic_alone_cannot_pass_a_limit_under_3_px():
    found = alone([CLEAR] * 9, max_px=2.9)
    assert (found.status, "--sources" in found.message) == ("review", True)


@pytest.mark.parametrize(("most_px", "status"), [(8.6, "pass"), (8.5, "review")])
def test_a_slip_along_the_seam_leaves_room_for_an_offset_across_it(most_px, status):
    slipped = {"offset_px": (0.0, 7.0), "verified_px": 8.6}
    assert graded(alone([slipped] * 9, max_px=most_px)) == (status, 7)


@pytest.mark.parametrize(("count", "status"), [(2, "pass"), (3, "review")])
def test_a_broken_stretch_holds_up_a_long_sound_seam(count, status):
    assert alone([CLEAR] * 40 + [BROKEN] * count + [CLEAR] * 40).status == status


def test_each_broken_stretch_is_shown_with_the_seam_drawn_in():
    found = alone([BROKEN] * 3 + [CLEAR] * 9 + [BROKEN] * 5)
    assert boxes(found) == [spot(50, 28) * 2, spot(50, 2) * 2]
    assert all(len(place.sketch.line) == 2 for place in found.places)


@pytest.mark.parametrize(("roofs", "status"), [(8, "review"), (9, "fail")])
def test_what_may_be_a_roof_goes_to_a_person_unless_it_is_the_whole_seam(roofs, status):
    assert graded(judged([ROOF] * roofs + [0] * (12 - roofs))) == (status, 8)


@pytest.mark.parametrize(
    ("stations", "status"),
    [([9, 9], "review"), ([BROKEN], "review"), ([None], "not_applicable"), ([CLEAR], "pass")],
)
def test_a_stub_that_shows_a_fault_is_not_passed_over(stations, status):
    lot = seamed(seam(stations, "stub", length_px=1), seam([0] * 3))
    assert by_subject(findings_of(RULE, lot))["stub"] == (status, None)


@pytest.mark.parametrize(
    ("offset", "statuses"),
    [(None, ["review", "pass"]), ((0, 4), ["review", "pass"]), ((0, 3), ["pass"])],
)
def test_a_seam_that_the_search_finds_is_not_cleared_by_the_known_ones(offset, statuses):
    search = Search((Suspect((spot(10, 0), spot(10, 90)), offset),), 100)
    lot = seamed(seam([0] * 3), seam_searches={"a.tif": search})
    assert [found.status for found in findings_of(RULE, lot)] == statuses
