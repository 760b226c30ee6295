"""The figures of a lot's tiles that are charted over the course of production."""

from collections.abc import Callable

from rules.evidence.lot import LotEvidence
from rules.evidence.pixels import INTENSITY, PixelEvidence
from rules.messages import term
from rules.statistics.control import FEWEST_POINTS, ControlChart, control_chart


def process_charts(lot: LotEvidence) -> tuple[ControlChart, ...]:
    """A chart for each figure that enough tiles have, in the order the files were written."""
    if lot.known_block is None:
        return ()
    block = lot.known_block

    def balance(pixels: PixelEvidence) -> float | None:
        if not block.true_colour:
            return None
        return block.as_8_bit(pixels.figures["red"].mean - pixels.figures["blue"].mean)

    def tint(pixels: PixelEvidence) -> float | None:
        if not block.true_colour:
            return None
        red, green, blue = (pixels.figures[name].mean for name in ("red", "green", "blue"))
        return block.as_8_bit(green - (red + blue) / 2)

    def saturation(pixels: PixelEvidence) -> float:
        return 100 * pixels.figures[INTENSITY].saturated(block.bits) / pixels.valid_pixels

    def brightness(pixels: PixelEvidence) -> float:
        return block.as_8_bit(pixels.figures[INTENSITY].mean)

    def contrast(pixels: PixelEvidence) -> float:
        return 100 * pixels.figures[INTENSITY].std / block.levels

    # Name, unit, the least sigma in that unit, and the figure.
    figures: tuple[tuple[str, str, float, Callable[[PixelEvidence], float | None]], ...] = (
        (term("brightness"), term("of 255"), 0.5, brightness),
        (term("contrast"), "%", 0.2, contrast),
        (term("colour balance"), term("red − blue"), 0.5, balance),
        (term("colour tint"), term("green − magenta"), 0.5, tint),
        (term("saturation"), "%", 0.03, saturation),
        (term("sharpness"), term("blur, px"), 0.02, lambda pixels: pixels.blur_px),
    )
    tiles = sorted(lot.measured, key=lambda tile: (tile.modified_ns, tile.name))
    charts = []
    for name, unit, least_sigma, figure in figures:
        known = {tile.name: value for tile in tiles if (value := figure(tile.pixels)) is not None}
        if len(known) >= FEWEST_POINTS:
            charts.append(control_chart(name, unit, list(known), list(known.values()), least_sigma))
    return tuple(charts)
