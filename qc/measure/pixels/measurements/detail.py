"""The finest detail: how fine it is, and what noise, sharpening and compression have done to it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from qc.formats.pixels import Pixels
from qc.measure.pixels.measurements import ImageChunk, ImageTile
from qc.measure.pixels.probes import Probes
from qc.measure.quality import sharpening, spectrum
from qc.measure.quality.copies import copying_factor
from qc.measure.quality.jpeg import jpeg_quality
from rules.evidence.quality import Detail, Resolution

_FEWEST_SQUARES = 4
_FEW_SQUARES = 12  # are enough for what all of a tile shows alike
_PART_SIDE = 3  # in squares
_FEWEST_IN_A_PART = 7
_LEAST_PART_CONTRAST = 4.0  # a part is small, so it must show more than a whole tile


def measure_chunk(chunk: ImageChunk) -> None:
    """The tile's squares are enough."""


def merge(parts: Sequence[None], tile: ImageTile) -> Detail | None:
    """None for a tile with too little image."""
    probes = tile.probes
    if probes is None or len(probes.grey) < _FEWEST_SQUARES:
        return None
    power = spectrum.power_of(probes.grey)
    noise, only_noise = spectrum.noise_of(power)
    fringe_px = None
    softest_band = None
    if len(probes.bands) > 1:
        noise = max(noise, _colour_noise(probes))
        bands, grey = sharpening.liveliest(probes.bands, probes.grey)
        fringe_px = sharpening.fringe_px(bands, grey)
        softest_band = sharpening.softest_band(bands)
    return Detail(
        resolution=_resolution(power, probes),
        softest_part=max(_parts(probes, power, tile), key=lambda own: own.px, default=None),
        noise=round(noise, 1),
        only_noise=only_noise,
        harshness=round(spectrum.harshness_of(power), 1),
        jpeg_quality=jpeg_quality(probes.grey),
        fringe_px=fringe_px,
        softest_band=softest_band,
    )


def _resolution(power: Pixels, probes: Probes) -> Resolution | None:
    found = spectrum.resolution_of(power)
    if found is None:
        return None
    some = probes.grey[:: math.ceil(len(probes.grey) / _FEW_SQUARES)]
    return replace(found, px=max(found.px, copying_factor(some)))


def _colour_noise(probes: Probes) -> float:
    """Rough ground hides noise. It cancels between two bands, and their own noise does not."""
    first, second = probes.bands[:2, :: math.ceil(len(probes.grey) / _FEW_SQUARES)]
    noise, _ = spectrum.noise_of(spectrum.power_of(first - second))
    return noise / math.sqrt(2)


def _parts(probes: Probes, power: Pixels, tile: ImageTile) -> Iterator[Resolution]:
    """The resolution of each part of a tile, as one frame of a mosaic may be out of focus."""
    rows, columns = probes.grid
    if max(rows, columns) < 2 * _PART_SIDE:
        return
    height = tile.header.height / rows
    width = tile.header.width / columns
    for part in np.ndindex(math.ceil(rows / _PART_SIDE), math.ceil(columns / _PART_SIDE)):
        first = np.minimum(np.multiply(part, _PART_SIDE), np.subtract(probes.grid, _PART_SIDE))
        inside = ((probes.places >= first) & (probes.places < first + _PART_SIDE)).all(axis=1)
        if inside.sum() < _FEWEST_IN_A_PART:
            continue
        row, column = first.tolist()
        sides = (
            column * width,
            row * height,
            (column + _PART_SIDE) * width,
            (row + _PART_SIDE) * height,
        )
        left, top, right, bottom = map(round, sides)
        found = spectrum.resolution_of(power[inside], (left, top, right, bottom))
        if found and found.contrast >= _LEAST_PART_CONTRAST:
            yield found
