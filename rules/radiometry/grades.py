"""What the rules on gross faults have in common."""

from rules.evidence.lot import LotEvidence
from rules.evidence.quality import Colours
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Status
from rules.messages import say

_EXEMPT_SHARE = 0.9  # of a tile, for it to count as water
# Open water has a narrow range of grey, and is dark or not reddish.
_WATER_RANGE = 45
_DARK_WATER = 70
_MOST_WARMTH = 0.02


def graded(value: float, likely: float, certain: float) -> Status:
    """`review` above the first limit, and `fail` above the second."""
    if value <= likely:
        return Status.PASS
    return Status.FAIL if value > certain else Status.REVIEW


def too_little_image() -> Outcome:
    """For a tile that holds too few whole squares of image."""
    message = say("quality.too-little", "The tile has too little image to measure this.")
    return Outcome(Status.NOT_APPLICABLE, message)


def on_water() -> Outcome:
    """For a tile of water."""
    message = say("quality.water", "The tile shows water, on which this cannot be measured.")
    return Outcome(Status.NOT_APPLICABLE, message)


def is_exempt(tile: TileEvidence, lot: LotEvidence, kind: str = "water") -> bool:
    """Whether the user has outlined nearly all of a tile."""
    ground = lot.exempt.get(kind)
    if not (ground and tile.footprint and ground.intersects(tile.footprint)):
        return False
    return bool((ground & tile.footprint).area >= _EXEMPT_SHARE * tile.footprint.area)


def may_be_water(tile: TileEvidence) -> bool:
    """Whether a tile looks as open water does."""
    levels = tile.pixels.levels
    colours = tile.pixels.colours
    if levels is None or levels.high - levels.low > _WATER_RANGE:
        return False
    return levels.median < _DARK_WATER or colours is None or colours.warmth < _MOST_WARMTH


def colours_on_land(lot: LotEvidence) -> list[Colours]:
    """Of the tiles that are not water."""
    on_land = [tile for tile in lot.measured if not (may_be_water(tile) or is_exempt(tile, lot))]
    return [own for tile in on_land if (own := tile.pixels.colours)]
