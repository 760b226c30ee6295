"""Seams, and what was measured along them. Geometries are in the lot's CRS."""

from dataclasses import dataclass
from typing import Literal

import shapely

Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Station:
    """One place on a seam."""

    position: Point
    along_px: float  # from the start of the seam
    # East and north between the two sources; or, from the mosaic alone, along the seam and 0.
    offset_px: Point | None


@dataclass(frozen=True)
class Seam:
    """The border between two frames' parts, as far as it lies on inspected tiles."""

    name: str
    lines: tuple[tuple[Point, ...], ...]
    length_px: float
    method: Literal["sources", "mosaic"]
    stations: tuple[Station, ...]
    tone_step: float | None  # in stored grey values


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
