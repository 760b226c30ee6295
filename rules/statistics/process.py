"""The figures of a lot's tiles that are charted over the course of production."""

from collections.abc import Callable

from rules.evidence.lot import LotEvidence
from rules.evidence.pixels import INTENSITY, PixelEvidence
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

    figures: tuple[tuple[str, str, float, Callable[[PixelEvidence], float | None]], ...] = (
        ("brightness", "of 255", 0.5, lambda p: block.as_8_bit(p.figures[INTENSITY].mean)),
        ("contrast", "%", 0.2, lambda p: 100 * p.figures[INTENSITY].std / block.levels),
        ("colour balance", "red − blue", 0.5, balance),
        ("colour tint", "green − magenta", 0.5, tint),
        ("saturation", "%", 0.03, saturation),
        ("sharpness", "blur, px", 0.02, lambda p: p.blur_px),
    )
    tiles = sorted(lot.measured, key=lambda tile: (tile.modified_ns, tile.name))
    charts = []
    for name, unit, least_sigma, figure in figures:
        known = {tile.name: value for tile in tiles if (value := figure(tile.pixels)) is not None}
        if len(known) >= FEWEST_POINTS:
            charts.append(control_chart(name, unit, list(known), list(known.values()), least_sigma))
    return tuple(charts)
