import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from rules.evidence.histogram import Histogram, depth_for
from tests.evidence import (
    histogram,
)

values = arrays(np.uint16, st.integers(1, 200))


@given(values, values, st.floats(0.1, 100))
def test_summed_histograms_equal_numpy_on_the_joined_pixels(first, second, percent):
    both, joined = Histogram.of(first) + Histogram.of(second), np.r_[first, second]
    assert (both.start, both.max, both.total) == (joined.min(), joined.max(), joined.size)
    assert (both.mean, both.std) == pytest.approx((joined.mean(), joined.std()))
    assert both.percentile(percent) == np.percentile(joined, percent, method="inverted_cdf")
    assert np.array_equal((both - Histogram.of(second)).counts, Histogram.of(first).counts)


@pytest.mark.parametrize(
    ("largest", "bits"),
    [
        (0, 8),
        (255, 8),
        (256, 10),
        (1023, 10),
        (1024, 11),
        (2048, 12),
        (4095, 12),
        (4096, 14),
        (16383, 14),
        (16384, 16),
        (65535, 16),
    ],
)
def test_the_depth_is_the_smallest_usual_one_that_holds_the_values(largest, bits):
    assert depth_for(largest) == bits


@pytest.mark.parametrize(
    ("low", "high", "percent"),
    [(0, 8, 0), (0, 9, 0), (0, 10, 10), (10, 10, 10), (11, 12, 50), (12, 99, 70), (14, 99, 0)],
)
def test_a_share_includes_both_ends(low, high, percent):
    assert histogram({10: 1, 11: 2, 12: 3, 13: 4}).percent_within(low, high) == percent


def test_values_beyond_the_depth_fall_in_the_last_of_256_bins():
    bins = histogram({15: 1, 16: 2, 31: 4, 4079: 8, 4080: 16, 9000: 32}).in_256_bins(12)
    assert {index: count for index, count in enumerate(bins) if count} == {
        0: 1,
        1: 6,
        254: 8,
        255: 48,
    }
    assert len(histogram({3: 1}).in_256_bins(8)) == 256


def test_an_empty_histogram_adds_nothing():
    empty = histogram({})
    some = histogram({7: 2})
    assert [(own.start, own.total) for own in (empty + some, some + empty, some - some)] == [
        (7, 2),
        (7, 2),
        (0, 0),
    ]
