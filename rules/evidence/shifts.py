"""Where the tiles lie against a reference orthophoto. Places are in the lot's CRS."""

import math
from dataclasses import dataclass, field
from functools import cached_property

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True, slots=True)
class TileShift:
    """How far east and north of the reference a tile shows the ground."""

    tile: str
    east_m: float
    north_m: float
    sigma_m: float  # the standard error of each

    @property
    def length_m(self) -> float:
        """How far in all."""
        return math.hypot(self.east_m, self.north_m)


@dataclass(frozen=True, slots=True)
class Shift:
    """The same for a part of a tile."""

    east_m: float
    north_m: float
    sigma_m: float

    @property
    def length_m(self) -> float:
        """How far in all."""
        return math.hypot(self.east_m, self.north_m)


@dataclass(frozen=True, slots=True)
class Zone:
    """A sixteenth of a tile, as far as it has image."""

    bounds: Bounds
    covered: bool  # by the reference
    shift: Shift | None = None
    # Without open ground, as in forest, a zone has a shift only if it is that of the whole tile.
    on_ground: bool = False
    throughout: bool = False  # the matches with that shift do not all lie to one side
    focus: tuple[float, float] | None = None  # where the shift shows most clearly

    @property
    def centre(self) -> tuple[float, float]:
        """Easting and northing of the middle."""
        west, south, east, north = self.bounds
        return (west + east) / 2, (south + north) / 2


@dataclass(frozen=True, slots=True)
class Bend:
    """Ground that lies otherwise than the rest of its tile."""

    bounds: Bounds
    focus: tuple[float, float]  # where it departs most
    shift_m: tuple[float, float]  # there, east and north of the reference
    step_m: float  # how far that is from the shift of the rest
    share: float  # of the tile's matches on open ground

    @property
    def length_m(self) -> float:
        """How far it lies from the reference."""
        return math.hypot(*self.shift_m)


@dataclass(frozen=True, slots=True)
class ShiftField:
    """How the shift varies over a tile. One that is empty or too small to match has no zones."""

    tile: str
    zones: tuple[Zone, ...] = ()
    bends: tuple[Bend, ...] = ()
    least_step_m: float = 0.0  # of a bend that would show


@dataclass(frozen=True)
class ShiftFacts:
    """The tiles that could be measured against a reference, and the fields of all tiles."""

    tile_shifts: tuple[TileShift, ...] = field(default=(), kw_only=True)
    shift_fields: tuple[ShiftField, ...] = field(default=(), kw_only=True)

    @cached_property
    def shift_by_tile(self) -> dict[str, TileShift]:
        """The shifts by the tile's name."""
        return {shift.tile: shift for shift in self.tile_shifts}

    @cached_property
    def field_by_tile(self) -> dict[str, ShiftField]:
        """The fields by the tile's name."""
        return {own.tile: own for own in self.shift_fields}
