"""The borders between tiles."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

Point = tuple[float, float]
BorderState = Literal[
    "continuous",  # the ground runs on
    "shifted",  # it runs on at an offset that was measured
    "broken",  # it does not run on, and no offset was found
    "featureless",  # too little detail to tell
    "unlike",  # the tiles differ in pixel size, rotation or CRS
    "unread",  # a tile's edge could not be read
]


@dataclass(frozen=True, slots=True)
class Border:
    """What was measured between two tiles."""

    tiles: tuple[str, str]
    state: BorderState
    within_px: int | None = None  # if continuous: a larger offset would have shown
    shift_px: Point | None = None  # if shifted: east and north, of the second against the first
    line: tuple[Point, ...] = ()  # the stretch that does not fit, in the lot's CRS
    turned: tuple[str, ...] = ()  # the tiles that would fit if they were mirrored or turned
    by_looks: bool = False  # if broken: only tone and contrast tell, so no turn could be tried

    @property
    def is_break(self) -> bool:
        """Whether the two tiles do not fit."""
        return self.state in ("shifted", "broken")

    @property
    def offset_px(self) -> float | None:
        """The length of the shift."""
        return math.hypot(*self.shift_px) if self.shift_px else None

    def beyond(self, tile: str) -> str:
        """The tile on the other side."""
        first, second = self.tiles
        return second if tile == first else first

    def shift_of(self, tile: str) -> Point | None:
        """How far east and north one tile shows the ground against the other, in pixels."""
        if self.shift_px is None or tile == self.tiles[1]:
            return self.shift_px
        east, north = self.shift_px
        return -east, -north


@dataclass(frozen=True, eq=False)
class TileGroup:
    """Tiles that continuous borders join."""

    size: int
    breaks: int  # with other groups


@dataclass(frozen=True)
class BorderFacts:
    """What was measured across the borders that tiles share."""

    borders: tuple[Border, ...] = field(default=(), kw_only=True)
    # Each group of tiles that show the same picture in different places.
    duplicates: tuple[tuple[str, ...], ...] = field(default=(), kw_only=True)
    outside_sample: frozenset[str] = field(default=frozenset(), kw_only=True)

    @cached_property
    def borders_by_tile(self) -> dict[str, list[Border]]:
        """The borders of each tile that has any."""
        found = defaultdict(list)
        for border in self.borders:
            for tile in border.tiles:
                found[tile].append(border)
        return dict(found)

    @cached_property
    def duplicates_by_tile(self) -> dict[str, tuple[str, ...]]:
        """The group of each tile that is in one."""
        return {tile: group for group in self.duplicates for tile in group}

    @cached_property
    def tile_groups(self) -> dict[str, TileGroup]:
        """The group of each tile that has a border."""
        groups: dict[str, TileGroup] = {}
        for tile in self.borders_by_tile:
            if tile not in groups:
                members = self._joined_to(tile)
                breaks = sum(
                    border.is_break and border.beyond(member) not in members
                    for member in members
                    for border in self.borders_by_tile[member]
                )
                groups |= dict.fromkeys(members, TileGroup(len(members), breaks))
        return groups

    def _joined_to(self, tile: str) -> set[str]:
        members = {tile}
        waiting = [tile]
        while waiting:
            member = waiting.pop()
            for border in self.borders_by_tile[member]:
                other = border.beyond(member)
                if border.state == "continuous" and other not in members:
                    members.add(other)
                    waiting.append(other)
        return members
