from dataclasses import replace

import pytest

from rules.prediction.geoforum import CAMERAS, Design, Format


@pytest.mark.parametrize(
    ("name", "gsd_cm"), [("dmc", 20), ("ultracam-xp", 12), ("ultracam-xp-wide", 17), ("rmk-d", 32)]
)
def test_the_cameras_give_the_gsd_of_table_3_1(name, gsd_cm):
    assert round(100 * 2000 * CAMERAS[name].pixel_mm / CAMERAS[name].focal_mm) == gsd_cm


EXAMPLE = Design(Format(120, 92.2, 165.9), 1000, 60, 20, dtm_error_m=0.2, image_error_mm=0.02)


def test_the_worked_example_of_appendix_1():
    assert round(EXAMPLE.sigma_omax, 3) == 0.202


def test_the_dmc_is_the_camera_of_the_example():
    dmc = CAMERAS["dmc"]
    assert (dmc.focal_mm, round(dmc.along_mm, 1), round(dmc.across_mm, 1)) == (120, 92.2, 165.9)


def test_the_greatest_height_and_terrain_error_meet_the_limit_exactly():
    higher = replace(EXAMPLE, height_m=EXAMPLE.greatest_height_m(0.3))
    rougher = replace(EXAMPLE, dtm_error_m=EXAMPLE.greatest_dtm_error_m(0.3))
    assert (higher.sigma_omax, rougher.sigma_omax) == pytest.approx((0.3, 0.3))


@pytest.mark.parametrize(("limit", "lap"), [(0.3, 20), (0.18, 57), (0.1, None)])
def test_the_least_side_lap(limit, lap):
    """0.18 m leaves 0.068 m to the terrain. That allows a part 72.8 mm across, of 165.9 mm."""
    assert EXAMPLE.least_side_lap(limit) == lap


def test_nothing_helps_when_the_other_error_alone_is_too_large():
    assert (EXAMPLE.greatest_height_m(0.1), EXAMPLE.greatest_dtm_error_m(0.16)) == (None, None)
