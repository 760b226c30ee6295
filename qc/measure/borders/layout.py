"""Where two tiles meet, in the pixels of each."""

from dataclasses import dataclass

from qc.measure.borders.edge import CELL_PX, DEPTH, Side
from rules.evidence.header import apply
from rules.evidence.tile import TileEvidence

_SHORTEST_PX = 2 * CELL_PX
_MOST_DRIFT_PX = 0.25  # between the two pixel grids, over a whole tile
_CORNER_PX = 4  # tiles that come no closer along more than this meet at a corner


@dataclass(frozen=True)
class Flank:
    """One tile's side of a border."""

    tile: TileEvidence
    side: Side
    start: int  # along the edge
    inset: int  # rows from the edge to the border, which runs down the middle of an overlap

    @property
    def room(self) -> int:
        """The tile's rows, counted from this edge."""
        header = self.tile.header
        return header.height if self.side in ("top", "bottom") else header.width


@dataclass(frozen=True)
class Meeting:
    """A border. The first tile is the left or the upper one."""

    first: Flank
    second: Flank
    length: int
    overlapping: bool

    @property
    def names(self) -> tuple[str, str]:
        """Of the two tiles."""
        return self.first.tile.name, self.second.tile.name

    def point(self, along: float) -> tuple[float, float]:
        """A point of the border, in the lot's CRS."""
        flank = self.first
        assert flank.tile.placement is not None
        pixel = self._column_and_row(flank.start + along, flank.room - flank.inset)
        return apply(flank.tile.placement, *pixel)

    def east_and_north(self, along: int, across: int) -> tuple[float, float]:
        """An offset in the directions of the map, still in pixels."""
        tile = self.first.tile
        assert tile.placement is not None
        columns, rows = self._column_and_row(along, across)
        east = tile.placement.a * columns + tile.placement.b * rows
        north = tile.placement.d * columns + tile.placement.e * rows
        return round(east / tile.pixel_span, 1), round(north / tile.pixel_span, 1)

    def _column_and_row(self, along: float, across: float) -> tuple[float, float]:
        return (along, across) if self.first.side == "bottom" else (across, along)


def corner_of(tile: TileEvidence, other: TileEvidence) -> tuple[int, int] | None:
    """The column and row of a tile at which another starts; None if their pixels differ."""
    if tile.placement is None or other.placement is None:
        return None
    relative = ~tile.placement * other.placement
    unlike = max(abs(relative.a - 1), abs(relative.b), abs(relative.d), abs(relative.e - 1))
    if unlike * max(other.header.width, other.header.height) > _MOST_DRIFT_PX:
        return None
    return round(relative.c), round(relative.f)


def meeting_of(tile: TileEvidence, other: TileEvidence, corner: tuple[int, int]) -> Meeting | None:
    """The border of two tiles, given `corner_of` them. None at a corner, or across a gap."""
    column, row = corner
    columns = min(tile.header.width, column + other.header.width) - max(column, 0)
    rows = min(tile.header.height, row + other.header.height) - max(row, 0)
    sides: tuple[Side, Side]
    if columns < rows:
        sides = "right", "left"
        across, along = column, row
        shorter_edge = min(tile.header.height, other.header.height)
    else:
        sides = "bottom", "top"
        across, along = row, column
        shorter_edge = min(tile.header.width, other.header.width)
    overlap = min(columns, rows)
    length = max(columns, rows)
    at_corner = length < 2 * overlap and length < shorter_edge / 2
    if overlap < 0 or length < _SHORTEST_PX or at_corner:
        return None
    if across < 0:
        tile, other = other, tile
        across = -across
        along = -along

    first_inset = overlap // 2
    first = Flank(tile, sides[0], max(along, 0), first_inset)
    middle = first.room - 1 - first_inset
    second = Flank(other, sides[1], max(-along, 0), max(middle - across, 0))
    if any(flank.inset + DEPTH > flank.room for flank in (first, second)):
        return None
    return Meeting(first, second, length, overlap > 0)


def contact_of(tile: TileEvidence, other: TileEvidence) -> bool:
    """Whether two frames of any kind share more than a corner."""
    assert tile.footprint is not None
    assert other.footprint is not None
    near = tile.footprint.boundary & other.footprint.buffer(_CORNER_PX * tile.pixel_span)
    return bool(near.length >= _SHORTEST_PX * tile.pixel_span)
