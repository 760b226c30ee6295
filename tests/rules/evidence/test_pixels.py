import pytest

from rules.evidence.pixels import BandFigures
from tests.evidence import figures, histogram


def test_the_figures_of_a_histogram():
    assert BandFigures.of(histogram({10: 1, 20: 4})) == BandFigures(18, 4, 10, 20, 1, 4)


@pytest.mark.parametrize(
    ("least", "most", "bits", "count"),
    [
        (1, 254, 8, 0),
        (0, 254, 8, 3),
        (1, 255, 8, 7),
        (0, 255, 8, 10),
        (0, 4094, 12, 3),
        (1, 5000, 12, 7),
    ],
)
def test_saturated_pixels_lie_at_the_ends_of_the_depth(least, most, bits, count):
    assert figures(min=least, max=most, at_min=3, at_max=7).saturated(bits) == count
