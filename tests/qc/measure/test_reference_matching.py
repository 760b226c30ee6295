import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qc.measure.reference.cells import match_window
from qc.measure.reference.groups import commonest, groups_of
from qc.measure.reference.surfaces import cut
from tests.builders import scene

SHIFTS = st.floats(-60, 60)


@settings(max_examples=15)
@given(SHIFTS, SHIFTS)
def test_any_shift_is_found_to_a_tenth_of_a_pixel(right, down):
    grey = scene(256)[0].astype(np.float32)
    phase = np.fft.fftfreq(256) * right + np.fft.fftfreq(256)[:, None] * down
    moved = np.fft.ifft2(np.fft.fft2(grey) * np.exp(-2j * np.pi * phase)).real
    cells = match_window(moved.astype(np.float32), grey, stride=64, pixel_m=0.2)
    found = np.median(cells[cells.on_ground].shifts, axis=0)
    assert found == pytest.approx((right, down), abs=0.1)


@given(st.integers(-12, 12), st.integers(-12, 12), st.integers(0, 3))
def test_a_cut_is_that_of_the_padded_image(left, top, margin):
    image = np.arange(1, 31).reshape(5, 6)
    padded = np.pad(image, 20)[20 + top - margin :, 20 + left - margin :]
    expected = padded[: 4 + 2 * margin, : 3 + 2 * margin]
    assert np.array_equal(cut(image, (left, top), (4, 3), margin), expected)


@given(st.integers(0, 1000))
def test_the_commonest_shift_ignores_a_scattered_majority(seed):
    rng = np.random.default_rng(seed)
    shifts = np.vstack([rng.uniform(-30, 30, (60, 2)), rng.normal((4, -7), 0.3, (30, 2))])
    assert commonest(shifts) == pytest.approx((4, -7), abs=0.4)


def test_a_group_follows_a_bend_and_ends_at_a_step_or_a_gap():
    positions = np.array([(column, 0) for column in (0, 1, 2, 3, 4, 8)])
    shifts = np.array([(right, 0) for right in (4, 6, 8, 20, 20, 20)])
    groups = groups_of(positions, shifts, stride=1)
    assert [group.tolist() for group in groups] == [[0, 1, 2], [3, 4], [5]]
