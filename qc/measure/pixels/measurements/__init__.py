"""The measurements of the one pass. Each module here is one, and is found by being here.

    def measure_chunk(chunk: ImageChunk) -> Part: ...
    def merge(parts: Sequence[Part], tile: ImageTile) -> Record: ...

A part is kept until its tile is done, so it must be small. The record reaches the rules as
`tile.pixels.measurements[name]`, and is cached by its annotated type, which pydantic must be able
to store. A measurement sees nothing but its arguments, which is what keeps the cache true.
"""

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from typing import Any, get_type_hints

import numpy as np
from numpy.typing import NDArray

from qc.formats.overviews import OverviewPicture
from qc.formats.pixels import Mask
from qc.measure.pixels.chunks import Chunk
from qc.measure.pixels.probes import Probe, Probes
from rules.evidence.header import Header
from rules.evidence.histogram import Histogram
from rules.evidence.pixels import INTENSITY

_WHITE_PERCENT = 99.8
_HEADROOM = 1.1
_MOST_STRETCH = 4  # or open water would turn white


@dataclass(frozen=True)
class ImageChunk(Chunk):
    """A decoded window, and which of its pixels count. A mask is 255 or 0; None is all 255."""

    valid: Mask | None  # not nodata, and not masked
    usable: Mask | None  # valid, and not part of a flat black or white area
    header: Header  # without the tile's place and CRS
    reduction: int  # tile pixels per thumbnail pixel


@dataclass(frozen=True)
class ImageTile:
    """What is known of a whole tile when its parts are merged."""

    header: Header
    bits: int  # the real depth
    reduction: int
    thumbnail: NDArray[np.uint16]  # block means of the bands, in stored values
    imaged: NDArray[np.bool_]  # the thumbnail's pixels that hold nothing but image
    histograms: Mapping[str, Histogram]  # by band, and of intensity
    overviews: Sequence[OverviewPicture]
    squares: Sequence[Probe]

    @cached_property
    def probes(self) -> Probes | None:
        """Small squares from all over the tile. None if none lies wholly on image."""
        return Probes.of(self.squares, self.header, self.scale)

    @cached_property
    def scale(self) -> float:
        """From stored values to the 8-bit scale. Deep imagery is stretched, as a viewer does."""
        top = (1 << self.bits) - 1
        intensity = self.histograms[INTENSITY]
        if self.bits <= 8 or not intensity.total:
            return 255 / top
        white = _HEADROOM * intensity.percentile(_WHITE_PERCENT)
        return 255 / min(max(white, top / _MOST_STRETCH), top)


@dataclass(frozen=True)
class PixelMeasurement:
    """The two steps of one module, and the type of what it finds."""

    measure_chunk: Callable[[ImageChunk], Any]
    merge: Callable[[Sequence[Any], ImageTile], Any]
    record: Any


@cache
def all_measurements() -> dict[str, PixelMeasurement]:
    """Every measurement, by its module's name."""
    found = {}
    for entry in pkgutil.iter_modules(__path__):
        module = import_module(f"{__name__}.{entry.name}")
        record = get_type_hints(module.merge, include_extras=True)["return"]
        found[entry.name] = PixelMeasurement(module.measure_chunk, module.merge, record)
    return found
