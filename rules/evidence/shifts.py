"""Where the tiles lie against a reference orthophoto."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class TileShift:
    """How far east and north of the reference a tile shows the ground."""

    tile: str
    east_m: float
    north_m: float
    sigma_m: float  # the standard error of each


@dataclass(frozen=True)
class ShiftFacts:
    """The tiles that could be measured against a reference."""

    tile_shifts: tuple[TileShift, ...] = field(default=(), kw_only=True)
