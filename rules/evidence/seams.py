"""Seams, and what was measured along them. Geometries are in the lot's CRS."""

import math
from dataclasses import dataclass
from typing import Literal

import shapely

Point = tuple[float, float]

MOSAIC_SEES_PX = 3.0  # the mosaic alone cannot rule out a smaller offset


@dataclass(frozen=True, slots=True)
class Station:
    """One place on a seam."""

    position: Point
    along_px: float  # from the start of the seam
    # East and north, from the left side to the right. From the mosaic alone it may be the reverse.
    offset_px: Point | None
    # From the mosaic alone: a larger offset than this would have shown.
    verified_px: float | None = None
    broken: bool = False  # the two sides do not match, by an offset that could not be measured
    leaning: bool = False  # a roof or a crown would give this offset
    adrift_px: float | None = None  # how far the nearer of the two sides lies from its frame

    @property
    def at_most_px(self) -> float | None:
        """The largest offset that there can be here, if that is known."""
        if self.verified_px is not None or self.offset_px is None:
            return self.verified_px
        return math.hypot(*self.offset_px)


@dataclass(frozen=True)
class Seam:
    """The border between two frames' parts, as far as it lies on inspected tiles."""

    name: str
    lines: tuple[tuple[Point, ...], ...]
    length_px: float
    method: Literal["sources", "mosaic"]
    stations: tuple[Station, ...]
    tone_step: float | None  # in stored grey values
    frames: tuple[str, ...] = ()  # the ids of the two sources


@dataclass(frozen=True)
class Suspect:
    """A seam that a search has found, and whose sides seem not to meet."""

    line: tuple[Point, ...]
    offset_px: Point | None  # east and north or the reverse, where ground shows twice


@dataclass(frozen=True)
class Search:
    """What the search of one tile gave."""

    suspects: tuple[Suspect, ...]  # the strongest first
    detailed_percent: float  # of the image: where a seam could show at all


@dataclass(frozen=True)
class Seams:
    """All seams, and the polygons or lines that they came from."""

    seams: tuple[Seam, ...]
    pieces: tuple[tuple[str, shapely.Geometry], ...]
    buildings: tuple[shapely.Geometry, ...] | None = None
    doubt: str | None = None  # why some seams must be missing

    @property
    def polygons(self) -> list[tuple[str, shapely.Geometry]]:
        """The pieces that are areas, made valid."""
        areas = [(n, g) for n, g in self.pieces if shapely.get_dimensions(g) == 2]
        return [(name, shapely.make_valid(shape, method="structure")) for name, shape in areas]
