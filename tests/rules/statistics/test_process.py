import pytest

from rules.statistics.process import process_charts
from tests.evidence import block, figures, lot_of, pixels, tile


def produced(scan, count=10, **known):
    tiles = (tile(f"{index}.tif", known_pixels=scan, modified_ns=-index) for index in range(count))
    return process_charts(lot_of(*tiles, known_coverage=None, **known))


def test_each_chart_has_its_figure_and_its_least_sigma():
    by_band = {
        "red": figures(257 * 80),
        "green": figures(257 * 125),
        "blue": figures(257 * 130),
        "intensity": figures(257 * 110, 8192, 0, 65535, at_min=30, at_max=20),
    }
    charts = produced(pixels(by_band=by_band, blur_px=0.8), known_block=block(bits=16))
    assert {chart.name: pytest.approx((chart.centre, chart.sigma)) for chart in charts} == {
        "brightness": (110, 0.5),
        "contrast": (12.5, 0.2),
        "colour balance": (-50, 0.5),
        "colour tint": (20, 0.5),
        "saturation": (0.5, 0.03),
        "sharpness": (0.8, 0.02),
    }


def test_the_tiles_are_in_the_order_of_their_writing():
    assert produced(pixels())[0].tiles == tuple(f"{index}.tif" for index in range(9, -1, -1))


def test_a_figure_that_the_tiles_lack_has_no_chart():
    charts = produced(pixels(blur_px=None), known_block=block(layout="pan"))
    assert [chart.name for chart in charts] == ["brightness", "contrast", "saturation"]
    assert produced(pixels(), known_block=None) == ()
