"""What other imagery says of the check points."""

from dataclasses import dataclass, field
from typing import Literal

from rules.evidence.points import CheckPoint, CheckPoints

Witness = Literal["frames", "reference"]


@dataclass(frozen=True)
class ClickedPoints(CheckPoints):
    """Check points that an inspector measured on these very tiles. They need no witness."""


@dataclass(frozen=True, slots=True)
class Testimony:
    """How far east and north of a witness the tiles show the ground round a point."""

    witness: Witness
    point: CheckPoint  # for a table without positions: any place, with the mean residual
    tile: str
    shift_m: tuple[float, float] | None  # None: both have image there, but nothing matches
    pixel_m: float  # the coarser of the two images'
    frame: str | None = None  # of the frames that match, the one that lies nearest to the tiles


@dataclass(frozen=True)
class WitnessFacts:
    """Where the frames and the reference show the ground at the surveyed points."""

    testimonies: tuple[Testimony, ...] = field(default=(), kw_only=True)
