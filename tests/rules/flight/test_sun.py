import pytest

from tests.evidence import declaring, frame, ground, lot_of
from tests.judging import at_least, at_most, ends, finding_of, graded

RULE = "flight.sun"


def under(elevation, declared=None, others=(), **known):
    return frame(
        sun_elevation=elevation,
        declared_sun_elevation=declared,
        other_sun_elevations=others,
        **known,
    )


def judged(*frames, spec="orto2", on="lot", **product):
    return finding_of(RULE, lot_of(exposures=frames, metadata=declaring(**product)), spec, on)


@pytest.mark.parametrize(
    ("spec", "camera", "least"),
    [
        ("orto2", None, 25),
        ("orto2", "digital", 25),
        ("orto2", "film", 30),
        ("os-town", "film", 25),
        ("norway", "digital", 30),
    ],
)
@pytest.mark.parametrize(("more", "status"), [(0.01, "pass"), (0, "pass"), (-0.01, "fail")])
def test_the_lowest_sun_is_judged(spec, camera, least, more, status):
    found = judged(under(50), under(least + more), under(40), spec=spec, camera_type=camera)
    assert (graded(found), found.declared) == ((status, least + more), False)
    assert ends(found) == (least, None)


@pytest.mark.parametrize(
    ("elevation", "others", "expected"),
    [
        (30, (26, 35), ("pass", 30)),
        (30, (35, 24), ("review", None)),
        (24, (20, 30), ("review", None)),
        (24, (20,), ("fail", 24)),
    ],
)
def test_a_time_without_a_zone_needs_a_person_only_if_the_outcome_depends_on_it(
    elevation, others, expected
):
    assert graded(judged(under(40), under(elevation, others=others))) == expected


def test_one_frame_that_is_certainly_too_low_fails_whatever_else_is_unknown():
    low = under(20, view=ground(right=50).bounds)
    assert graded(judged(under(30, others=(24,)), low, under(None))) == ("fail", 20)


def test_a_high_sun_on_some_of_the_frames_proves_nothing():
    assert graded(judged(under(40), under(None))) == ("not_run", None)
    assert graded(judged(under(40, view=ground(right=50).bounds))) == ("not_run", None)
    assert graded(judged()) == ("not_run", None)


@at_least(25)
def test_without_times_the_lowest_declared_sun_is_judged(value, status):
    by_frames = judged(under(None, 40), under(None, value), sun_elevation=60)
    by_product = judged(under(None, 40), under(None), sun_elevation=value)
    for found in (by_frames, by_product, judged(sun_elevation=value)):
        assert (graded(found), found.declared) == ((status, value), True)


def test_a_declared_sun_on_the_horizon_fails():
    assert graded(judged(under(None, 0))) == ("fail", 0)
    assert graded(judged(under(None, 0), under(None, 40))) == ("fail", 0)
    assert graded(judged(sun_elevation=0)) == ("fail", 0)


@at_most(1)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_frames_declared_sun_is_within_a_degree_of_the_computed_one(sign, value, status):
    found = judged(under(30, 30.2), under(40, 40 + sign * value), on="declared")
    assert graded(found) == (status, value)


@at_most(1)
def test_the_product_may_not_overstate_its_lowest_sun(value, status):
    found = judged(under(40), under(30), on="declared", sun_elevation=30 + value)
    assert graded(found) == (status, value)


def test_the_product_may_understate_its_lowest_sun():
    assert graded(judged(under(40), on="declared", sun_elevation=25)) == ("pass", 0)
