"""What the one pass finds of a tile's image quality. Grey levels are on the 8-bit scale."""

from dataclasses import dataclass
from typing import Literal

Box = tuple[int, int, int, int]  # left, top, right and bottom, in the tile's pixels
Colour = tuple[float, float, float]  # of the three displayed bands
EDGE_STRETCHES = 8  # along each edge of a tile


@dataclass(frozen=True, slots=True)
class Resolution:
    """The size of the finest detail that an image holds."""

    px: float  # 1 where the detail reaches the pixel
    contrast: float  # of the detail that tells this, in grey levels
    box: Box | None = None  # the part that is meant, if not the whole tile


@dataclass(frozen=True, slots=True)
class Detail:
    """From squares spread over the tile."""

    resolution: Resolution | None  # None with too little contrast
    softest_part: Resolution | None  # of a large tile
    noise: float  # the standard deviation of what is white noise
    only_noise: bool  # there is no picture under it
    harshness: float  # the contrast of fine detail, weighted by its lead over coarser detail
    jpeg_quality: int | None  # None where no JPEG compression shows
    fringe_px: float | None  # how far edges of colour lie from edges of brightness
    softest_band: tuple[int, float] | None  # its number, and its fine detail over the best one's


@dataclass(frozen=True, slots=True)
class Levels:
    """How a tile uses its grey levels."""

    low: float  # the 0.5 percentile of intensity
    median: float
    high: float  # the 99.5 percentile
    step: float  # from one used level to the next, in the worst band


@dataclass(frozen=True, slots=True)
class Colours:
    """How the bands relate. A ratio of bands is a natural logarithm."""

    twins: tuple[tuple[int, int], ...]  # the pairs of bands that are the same, by number
    variety: float  # the colour that brightness does not explain, in grey levels
    # From 0 where two bands show the same pattern to 1 where they have nothing in common.
    first_to_second: float
    second_to_third: float
    first_to_third: float
    warmth: float  # the first band over the third, on lit ground
    shade: float  # the correlation of that ratio with brightness
    greenness: float  # the second band over the other two
    darkest: Colour
    brightest: Colour
    # Mean colours along the top, bottom, left and right edge, a byte a band. 0: no image.
    edges: bytes
    # None without a fourth band that varies.
    second_to_fourth: float | None = None
    fourth_fit: float | None = None  # the correlation of its edges with those of the other three


@dataclass(frozen=True, slots=True)
class LostBand:
    """Ground on which one band is empty, while the others go on."""

    band: str
    pixels: int
    box: Box
    certain: bool  # it is a block or a strip of the file, and no water


@dataclass(frozen=True, slots=True)
class Line:
    """A row or column of pixels that does not belong to the image round it."""

    direction: Literal["row", "column"]
    position: int
    start: int
    stop: int
    dead: bool  # a band has one value all along it


@dataclass(frozen=True, slots=True)
class Lines:
    """Single lines, and stripes all over."""

    lines: tuple[Line, ...]  # the longest, if there are many
    count: int
    stripes: float  # the usual step from one row or column to the next that stripes add


@dataclass(frozen=True, slots=True)
class OverviewFit:
    """One overview against the full-size image."""

    factor: int
    external: bool  # it lies in a .ovr file
    unlike_percent: float | None  # of the image; None where there is too little to compare
    box: Box | None = None  # round what differs
