import math

import pytest

from rules.evidence.flight import Figure
from rules.prediction.geoforum import Format
from tests.evidence import (
    frame,
    height_errors,
    lot_of,
)
from tests.judging import (
    finding_of,
    graded,
)

RULE = "accuracy.predicted"
CAMERA = Format(focal_mm=120, along_mm=92.2, across_mm=165.9)


def sigma_omax(height=1000, end=60, side=20, dtm=0.2):
    """Geoforum, appendix 1."""
    a = (1 - side / 100) * 165.9
    b = (1 - end / 100) * 92.2
    return math.sqrt((a**2 + b**2) / 240**2 * dtm**2 + (height / 120) ** 2 * 0.02**2)


def flown(height=1000, end=60, side=20):
    end_lap = None if end is None else Figure(end)
    side_lap = None if side is None else Figure(side)
    return frame(format=CAMERA, height_m=height, end_lap=end_lap, side_lap=side_lap)


def judged(*frames, target_m=0.3, **known):
    given = {"exposures": frames or (flown(),), "declared_dtm_error_m": 0.2, "image_error_mm": 0.02}
    return finding_of(RULE, lot_of(**given | known), target_m=target_m)


@pytest.mark.parametrize(
    ("target", "status"), [(0.203, "pass"), (sigma_omax(), "pass"), (0.202, "fail")]
)
def test_geoforums_example_gives_0_202_m(target, status):
    found = judged(target_m=target)
    assert (found.status, round(found.value, 3)) == (status, 0.202)


def test_the_design_is_the_median_of_the_frames_that_are_known():
    frames = flown(900, 80, 10), flown(2000, 50, 30), flown(5000, 40, 70), frame(format=CAMERA)
    assert graded(judged(*frames)) == ("fail", sigma_omax(2000, 50, 30))


@pytest.mark.parametrize("lap", [None, -30])
def test_a_frame_that_overlaps_no_other_supplies_all_of_its_format(lap):
    assert graded(judged(flown(end=lap, side=lap))) == ("pass", sigma_omax(end=0, side=0))


@pytest.mark.parametrize(
    ("errors", "declared", "used"),
    [
        (height_errors([0.9, -0.9, 0.9]), 0.2, 0.9),
        (height_errors([0.9, -0.9] * 6), 0.2, 0.9),
        (height_errors([0.9, -0.9, 0.9]), None, 0.9),
        (height_errors([0.1, -0.1, 0.1]), 0.2, 0.2),
        (height_errors([0.9, -0.9]), 0.2, 0.2),
        (height_errors([0.9] * 3, "above"), 0.2, 0.2),
        (height_errors([0.9] * 3, "below"), 0, 0),
    ],
)
def test_the_worse_of_the_measured_and_the_declared_terrain_error_counts(errors, declared, used):
    found = judged(height_errors=errors, declared_dtm_error_m=declared)
    assert found.value == pytest.approx(sigma_omax(dtm=used))


@pytest.mark.parametrize(
    "known",
    [
        {"exposures": ()},
        {"exposures": (frame(format=CAMERA), frame(height_m=1000))},
        {"declared_dtm_error_m": None},
        {"declared_dtm_error_m": None, "height_errors": height_errors([0.1, 0.1])},
        {"image_error_mm": None},
    ],
)
def test_nothing_that_is_unknown_is_guessed(known):
    assert graded(judged(**known)) == ("not_run", None)
