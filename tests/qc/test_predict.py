import json

import pytest

from rules.prediction.geoforum import CAMERAS, Design

EXAMPLE = "--focal 120 --along 92.2 --across 165.9 --height 1000 --end-lap 60 --side-lap 20"


def predicted(orthoqc, arguments):
    assert orthoqc("predict", *arguments.split()).stdout.count(" m") > 0
    return json.loads(orthoqc("predict", *arguments.split(), "--json").stdout)


def test_geoforums_worked_example(orthoqc):
    found = predicted(orthoqc, f"max {EXAMPLE} --dtm-error 0.2 --image-error 0.02")
    assert round(found["sigma_omax"], 3) == 0.202


def test_the_share_over_the_flpis_limit(orthoqc):
    arguments = (
        "rms --height 9000 --half-side 5000 --dtm-error 4 --orientation-error 0.67 --limit 2.5"
    )
    found = predicted(orthoqc, arguments)
    assert round(found["rms"], 2) == 1.93
    assert found["percent_over_limit"] == pytest.approx(12.5, abs=0.06)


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
