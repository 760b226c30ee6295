import cv2
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from qc.measure.quality import sharpening, spectrum
from qc.measure.quality.jpeg import jpeg_quality
from qc.measure.screening.marks import marks_of
from tests import spoils
from tests.builders import coloured, scene

QUICK = settings(max_examples=15, derandomize=True, deadline=None)
RNG = np.random.default_rng(0)


def squares(image):
    """Of 64 px, from rows and columns."""
    return image.reshape(4, 64, 4, 64).swapaxes(1, 2).reshape(-1, 64, 64).astype(np.float32)


def picture(seed):
    return np.ascontiguousarray(np.moveaxis(coloured(scene(256, seed=seed)), 0, -1))


def grey_squares(image):
    return squares(image @ np.array([0.299, 0.587, 0.114]))


@QUICK
@given(st.floats(2, 6), st.integers(0, 3))
def test_the_resolution_is_about_the_factor_of_upsampling(factor, seed):
    grey = grey_squares(spoils.upsampled(factor)(picture(seed), RNG))
    found = spectrum.resolution_of(spectrum.power_of(grey))
    assert found.px == pytest.approx(factor, rel=0.2)


@QUICK
@given(st.floats(1, 30), st.integers(0, 99))
def test_white_noise_is_measured_as_its_standard_deviation(sigma, seed):
    noise = np.random.default_rng(seed).normal(100, sigma, (16, 64, 64)).astype(np.float32)
    assert spectrum.noise_of(spectrum.power_of(noise)) == (pytest.approx(sigma, rel=0.12), True)


@QUICK
@given(st.integers(8, 45), st.integers(0, 99))
def test_a_jpeg_quality_is_found_again_wherever_the_blocks_lie(quality, seed):
    image = spoils.compressed(quality)(picture(0), np.random.default_rng(seed))
    assert jpeg_quality(grey_squares(image)) == pytest.approx(quality, abs=2)


def test_an_image_that_was_never_compressed_shows_no_quality():
    assert jpeg_quality(grey_squares(picture(0))) is None


@pytest.mark.parametrize("shift", [0, 4])
def test_colour_that_lies_beside_its_object_is_measured(shift):
    palette = np.random.default_rng(0).integers(40, 220, (16, 16, 3)).astype(np.uint8)
    fields = cv2.warpAffine(palette, np.float32([[23, 5, -80], [-5, 23, 0]]), (256, 256), flags=0)
    image = spoils.colour_beside(shift)(fields, RNG)
    bands = np.array([squares(image[..., band]) for band in range(3)])
    assert sharpening.fringe_px(bands, grey_squares(image)) == pytest.approx(shift, abs=1)


@QUICK
@given(st.integers(0, 999))
def test_marks_keep_the_whole_share_and_their_outlines_hold_it(seed):
    chances = cv2.GaussianBlur(np.random.default_rng(seed).random((60, 80)), (0, 0), 2)
    marks = list(marks_of("cloud", chances, 1, (4, 2)))
    assert sum(mark.pixels for mark in marks) == 8 * np.count_nonzero(chances > 0.5)
    for mark in marks:
        assert mark.outline.area >= 0.85 * mark.pixels
        assert shapely.box(0, 0, 320, 120).covers(mark.outline)
