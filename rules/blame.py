"""Which of two tiles that do not fit is the one at fault."""

from rules.evidence.borders import Border
from rules.evidence.lot import LotEvidence

_CLEAR_MAJORITY = 2  # a group is outvoted by one that is this many times as large


def at_fault(border: Border, lot: LotEvidence) -> str | None:
    """The tile that the other borders speak against; None if they do not tell."""
    if len(border.turned) == 1:
        return border.turned[0]
    first, second = border.tiles
    for tile, other in (first, second), (second, first):
        if _is_outvoted(tile, other, lot):
            return tile
    for tile, other in (first, second), (second, first):
        if _has_more_breaks(tile, other, lot):
            return tile
    return None


def _is_outvoted(tile: str, other: str, lot: LotEvidence) -> bool:
    own = lot.tile_groups[tile]
    # A sample shows only a part of each group, so only a tile on its own is surely the smaller.
    if lot.sampled and own.size > 1:
        return False
    return _CLEAR_MAJORITY * own.size <= lot.tile_groups[other].size


def _has_more_breaks(tile: str, other: str, lot: LotEvidence) -> bool:
    own = lot.tile_groups[tile]
    others = lot.tile_groups[other]
    if own is others or lot.sampled:
        return _breaks(tile, lot) > _breaks(other, lot) and _is_odd_one(tile, other, lot)
    return own.breaks > others.breaks


def _is_odd_one(tile: str, other: str, lot: LotEvidence) -> bool:
    """A tile at the corner of a block has two breaks too, whichever side is wrong."""
    same_group = lot.tile_groups[tile] is lot.tile_groups[other]
    return same_group or lot.tile_groups[tile].size == 1


def _breaks(tile: str, lot: LotEvidence) -> int:
    return sum(border.is_break for border in lot.borders_by_tile[tile])
