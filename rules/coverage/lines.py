"""Empty lines between the images of neighbouring tiles, whose frames leave no gap.

A collar may have bays and inlets of any shape, and they cross the tiles' borders. What sets a line
apart is that it is long and narrow, with one tile's image on one side and another's on the other.
Away from the borders, it must be straight as well.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import shapely

from rules.coverage.straight import straight_lines
from rules.evidence.lot import LotEvidence
from rules.evidence.pixels import Patch
from rules.evidence.tile import TileEvidence

_LEAST_LENGTH_PX = 32  # the steps of a slanting outline leave shorter slits
_LEAST_LENGTH_IN_WIDTHS = 12  # an inlet must cross a border at under 5° to follow it so far
_RIM_SHARE_OF_SIDE = 0.6
_RIM_SHARE_OF_BOX = 0.9  # the wedge beside a slanting outline fills half of its box
_LEAST_NEW_SHARE = 0.5  # of a straight line, or else it is one that was found along a border
_HAIRLINE_PX = 0.01  # what rounding leaves between two shapes


@dataclass(frozen=True)
class EmptyLines:
    """In the lot's CRS."""

    certain: list[shapely.Geometry]
    beside_unread: list[shapely.Geometry]  # a line only if the unread tile has image there


def empty_lines(lot: LotEvidence, most_width_px: float, holes_count: bool) -> EmptyLines:
    """The lines of a lot. Those with image all round them are holes too, and may be left out."""
    coverage = lot.coverage
    found = EmptyLines([], [])
    if coverage.collars.is_empty:
        return found
    ground = _Ground(lot, holes_count)
    reach = most_width_px * coverage.pixel_span
    for pair in coverage.neighbours:
        tiles = lot.tiles[pair.first], lot.tiles[pair.second]
        side = min(min(t.header.width, t.header.height) * t.pixel_span for t in tiles)
        for slit in ground.slits_between(pair.first, pair.second, reach):
            if not all(tile.known_pixels for tile in tiles):
                if _is_rim(slit, side):
                    found.beside_unread.append(slit)
            elif _is_rim(slit, side) or _is_line(slit):
                found.certain.append(slit)
    at_borders = shapely.STRtree(found.certain)
    for strip in straight_lines(lot, reach):
        line = ground.void_in(strip & coverage.collars)
        known = shapely.union_all(at_borders.geometries[at_borders.query(line)])
        if (line - known).area > _LEAST_NEW_SHARE * line.area:
            found.certain.append(line)
    return found


def closed(ground: shapely.Geometry, width: float) -> shapely.Geometry:
    """Some ground, with every opening that is narrower than `width` bridged."""
    return ground.buffer(width / 2, join_style="mitre").buffer(-width / 2, join_style="mitre")


def _is_line(slit: shapely.Geometry) -> bool:
    length = 2 * shapely.minimum_bounding_radius(slit)
    width = slit.area / length
    return bool(length >= _LEAST_LENGTH_IN_WIDTHS * width)


def _is_rim(slit: shapely.Geometry, tile_side: float) -> bool:
    """Whether a slit keeps one width along most of a tile's side."""
    is_long = 2 * shapely.minimum_bounding_radius(slit) >= _RIM_SHARE_OF_SIDE * tile_side
    return bool(is_long and slit.area >= _RIM_SHARE_OF_BOX * shapely.oriented_envelope(slit).area)


class _Ground:
    """Where each tile has image."""

    def __init__(self, lot: LotEvidence, holes_count: bool) -> None:
        self._tiles = lot.tiles
        self._span = lot.coverage.pixel_span
        self._frames = shapely.STRtree([tile.footprint for tile in lot.tiles])
        self._voids = []
        for tile in lot.tiles:
            holes = lot.coverage.edge_voids.get(tile.name)
            left_out = holes.enclosed if holes and not holes_count else ()
            self._voids.append(_edge_void(tile, left_out))

    def slits_between(self, first: int, second: int, reach: float) -> Iterator[shapely.Geometry]:
        """The empty ground, up to `reach` wide, that it takes both tiles' images to enclose."""
        if self._voids[first].is_empty and self._voids[second].is_empty:
            return
        frames = self._frames.geometries[[first, second]]
        zone = shapely.intersection_all(shapely.buffer(frames, 2 * reach, join_style="mitre"))
        if not (zone.intersects(self._voids[first]) or zone.intersects(self._voids[second])):
            return
        one = self._image(first, zone)
        other = self._image(second, zone)
        if one.is_empty or other.is_empty:
            return
        both = one | other
        between = self._without_hairlines(closed(both, reach) - both)
        if not any(map(self._is_long_enough, shapely.get_parts(between))):
            return
        between = self._without_hairlines(between - closed(one, reach) - closed(other, reach))
        for third in self._frames.query(between).tolist():
            if third not in (first, second):
                between -= self._image(third, zone)
        for part in shapely.get_parts(self._without_hairlines(between)):
            if self._is_long_enough(part):
                yield part

    def void_in(self, ground: shapely.Geometry) -> shapely.Geometry:
        """The part of some ground that is nodata at the edge of a tile."""
        voids = [self._voids[index] for index in self._frames.query(ground).tolist()]
        return self._without_hairlines(ground & shapely.union_all(voids))

    def _is_long_enough(self, slit: shapely.Geometry) -> bool:
        return bool(2 * shapely.minimum_bounding_radius(slit) >= _LEAST_LENGTH_PX * self._span)

    def _image(self, index: int, zone: shapely.Geometry) -> shapely.Geometry:
        return (self._frames.geometries[index] & zone) - self._voids[index]

    def _without_hairlines(self, ground: shapely.Geometry) -> shapely.Geometry:
        half = _HAIRLINE_PX * self._span / 2
        return ground.buffer(-half, join_style="mitre").buffer(half, join_style="mitre")


def _edge_void(tile: TileEvidence, left_out: tuple[Patch, ...]) -> shapely.Geometry:
    """The nodata at a tile's edge. An undeclared collar is a fault of its own.

    Only a JPEG file, which can declare nothing, has its collar for nodata.
    """
    if not (tile.known_pixels and tile.footprint):
        return shapely.Polygon()
    voids = tile.known_pixels.voids
    patches = [patch for patch in voids.at_edge if patch not in left_out]
    if tile.header.driver == "JPEG":
        patches += [collar.patch for collar in voids.collars if collar.undeclared_pixels]
    outlines = [patch.outline for patch in patches]
    return tile.on_ground(shapely.union_all(outlines)) if outlines else shapely.Polygon()
