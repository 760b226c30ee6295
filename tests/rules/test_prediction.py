import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rules.prediction.fgi import percent_over, resection_error, rms_error
from rules.prediction.geoforum import CAMERAS, Design

EXAMPLE = "--focal 120 --along 92.2 --across 165.9 --height 1000 --end-lap 60 --side-lap 20"


def predicted(orthoqc, arguments):
    assert orthoqc("predict", *arguments.split()).stdout.count(" m") > 0
    return json.loads(orthoqc("predict", *arguments.split(), "--json").stdout)


def test_geoforums_worked_example(orthoqc):
    found = predicted(orthoqc, f"max {EXAMPLE} --dtm-error 0.2 --image-error 0.02")
    assert round(found["sigma_omax"], 3) == 0.202


@pytest.mark.parametrize(
    ("dtm_error", "row"),
    [
        (2, (0.91, 0.97, 1.01, 1.13, 1.51)),
        (4, (1.81, 1.84, 1.86, 1.93, 2.17)),
        (8, (3.63, 3.64, 3.66, 3.69, 3.82)),
    ],
)
def test_fgi_table_1(dtm_error, row):
    found = [rms_error(9000, 5000, 5000, dtm_error, e) for e in (0, 0.33, 0.44, 0.67, 1.2)]
    assert found == pytest.approx(row, abs=0.01)


def test_the_share_over_the_flpis_limit(orthoqc):
    arguments = (
        "rms --height 9000 --half-side 5000 --dtm-error 4 --orientation-error 0.67 --limit 2.5"
    )
    found = predicted(orthoqc, arguments)
    assert round(found["rms"], 2) == 1.93
    assert found["percent_over_limit"] == pytest.approx(12.5, abs=0.06)


@given(
    st.floats(0.1, 5),
    st.floats(500, 6000),
    st.floats(500, 6000),
    st.floats(0, 8),
    st.floats(0, 0.09),
)
def test_the_closed_forms_equal_a_sum_over_the_area(limit, a, b, dtm_error, orientation):
    steps = (np.arange(400) + 0.5) / 400
    errors = np.hypot(dtm_error * np.hypot(a * steps, b * steps[:, None]) / 9000, orientation)
    assert rms_error(9000, a, b, dtm_error, orientation) == pytest.approx(
        np.sqrt(np.mean(errors**2)), abs=1e-3
    )
    share = percent_over(limit, 9000, a, b, dtm_error, orientation)
    assert share == pytest.approx(100 * (errors > limit).mean(), abs=0.3)


@pytest.mark.parametrize(
    ("control", "ours", "published"),
    [(0.2, 0.42, 0.33), (0.5, 0.54, 0.44), (1, 0.83, 0.67), (2, 1.5, 1.2)],
)
def test_the_resection_experiment_is_a_quarter_above_the_published_one(control, ours, published):
    found = resection_error(9000, 150, 5000, control, 0.01)
    assert found == pytest.approx(ours, rel=0.05)
    assert found / published == pytest.approx(1.25, abs=0.08)


@pytest.mark.parametrize(
    ("name", "gsd_cm"), [("dmc", 20), ("ultracam-xp", 12), ("ultracam-xp-wide", 17), ("rmk-d", 32)]
)
def test_the_cameras_give_the_gsd_of_table_3_1(name, gsd_cm):
    assert round(100 * 2000 * CAMERAS[name].pixel_mm / CAMERAS[name].focal_mm) == gsd_cm


def test_what_a_class_needs_meets_it_exactly(orthoqc):
    found = predicted(orthoqc, "need --spec orto2 --camera dmc --image-error 0.032")

    def sigma(height=2000, side_lap=20, dtm_error=0.6):
        return Design(CAMERAS["dmc"], height, 60, side_lap, dtm_error, 0.032).sigma_omax

    assert found["sigma_omax"] == pytest.approx(sigma())
    assert sigma(height=found["max_height"]) == pytest.approx(0.6)
    assert sigma(dtm_error=found["max_dtm_error"]) == pytest.approx(0.6)
    assert sigma(side_lap=found["min_side_lap"]) <= 0.6 < sigma(side_lap=found["min_side_lap"] - 1)
    hopeless = orthoqc("predict", "need", "--spec", "orto3", "--camera", "dmc", "--image-error", 1)
    assert "Least side lap: none will do" in hopeless.stdout
