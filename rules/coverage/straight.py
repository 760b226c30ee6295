"""Straight empty lines through the image, wherever the tiles' borders lie.

A river or a fjord that is cut out of a lot bends, and changes its width. A line that a program has
lost has two straight and parallel sides.
"""

from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from rules.evidence.lot import LotEvidence

_Points = NDArray[np.float64]

_STRAY_PX = 1.5  # the steps of a slanting side
_JOIN_PX = 0.05  # the pixels of a slanting hairline meet only at their corners
_LEAST_SHARE_OF_SIDE = 0.5  # of a tile
_LONG_PX = 500  # enough on any tile
_LEAST_LENGTH_PX = 64

# The least length in widths, by how many of a line's ends open out. An inlet has one such end.
_LEAST_WIDTHS = {1: 30, 2: 12}
_OPENING_IN_REACHES = 2  # how far on there must be no image; a river would meet its bank

_PROBES = np.linspace(0.05, 0.95, 19)[:, None]  # along a line
_LEAST_FLANKED_SHARE = 0.8  # of the probes, as other lines may cross


def straight_lines(lot: LotEvidence, reach: float) -> Iterator[shapely.Geometry]:
    """Polygons round the lines that are up to `reach` wide, with image that was read each side."""
    span = lot.coverage.pixel_span
    read = [tile for tile in lot.tiles if tile.known_pixels and tile.footprint]
    if not read:
        return
    tile_px = float(np.median([min(tile.header.width, tile.header.height) for tile in read]))
    least_length = span * max(min(_LEAST_SHARE_OF_SIDE * tile_px, _LONG_PX), _LEAST_LENGTH_PX)
    empty = _joined(lot.coverage.collars, reach, span)
    shapely.prepare(empty)
    frames = shapely.STRtree([tile.footprint for tile in read])

    def is_image(points: _Points) -> NDArray[np.bool_]:
        in_tile = np.zeros(len(points), bool)
        in_tile[frames.query(shapely.points(points), "intersects")[0]] = True
        return in_tile & ~shapely.intersects_xy(empty, points)

    for start, end, width in _strips(_long_sides(empty, least_length, span), reach, span):
        length = float(np.linalg.norm(end - start))
        if length < least_length:
            continue
        along = (end - start) / length
        half = width / 2 + _STRAY_PX * span
        aside = np.array([-along[1], along[0]]) * (half + span)
        middle = start + _PROBES * (end - start)
        if np.mean(is_image(middle + aside) & is_image(middle - aside)) < _LEAST_FLANKED_SHARE:
            continue
        beyond = along * (width + reach / 2 + _PROBES * _OPENING_IN_REACHES * reach)
        openings = sum(not is_image(ahead).any() for ahead in (start - beyond, end + beyond))
        if openings and length >= _LEAST_WIDTHS[openings] * width:
            yield shapely.LineString([start, end]).buffer(half, cap_style="flat")


def _joined(empty: shapely.Geometry, reach: float, span: float) -> shapely.Geometry:
    """Empty ground with the pieces of each line in one. Wide collars would be slow to grow."""
    parts = shapely.get_parts(empty)
    is_narrow = 2 * shapely.area(parts) <= reach * shapely.length(parts)
    if not is_narrow.any():
        return shapely.multipolygons(parts)
    parts[is_narrow] = shapely.buffer(parts[is_narrow], _JOIN_PX * span, join_style="mitre")
    return shapely.union_all(parts)


def _long_sides(empty: shapely.Geometry, least_length: float, span: float) -> _Points:
    """The two ends of each long, straight stretch of an outline."""
    rings = shapely.get_rings(shapely.get_parts(empty))
    sides = [np.empty((0, 2, 2))]
    for ring in rings[shapely.length(rings) >= 2 * least_length]:
        points = shapely.get_coordinates(ring)[:-1]
        # Begin at a corner, or else the side that has the first point would be cut in two.
        farthest = np.linalg.norm(points - points[0], axis=1).argmax()
        points = np.vstack([points[farthest:], points[: farthest + 1]])
        simple = shapely.LineString(points).simplify(_STRAY_PX * span, preserve_topology=False)
        corners = shapely.get_coordinates(simple)
        is_long = np.linalg.norm(np.diff(corners, axis=0), axis=1) >= least_length
        sides.append(np.stack([corners[:-1], corners[1:]], axis=1)[is_long])
    return np.concatenate(sides)


def _strips(sides: _Points, reach: float, span: float) -> Iterator[tuple[_Points, _Points, float]]:
    """The ends of the middle line, and the width, of what lies between two parallel sides."""
    if not len(sides):
        return
    lines = shapely.linestrings(sides)
    for first, second in shapely.STRtree(lines).query(lines, "dwithin", reach).T:
        if first >= second:
            continue
        origin, far_end = sides[first]
        length = np.linalg.norm(far_end - origin)
        along = (far_end - origin) / length
        across = np.array([-along[1], along[0]])
        positions = (sides[second] - origin) @ along
        order = positions.argsort()
        shared = np.clip(positions[order], 0, length)
        offsets = np.interp(shared, positions[order], (sides[second] - origin)[order] @ across)
        is_parallel = abs(offsets[1] - offsets[0]) <= 2 * _STRAY_PX * span
        width = max(float(np.abs(offsets).mean()), span)
        if is_parallel and width <= reach + span / 2:
            start, end = origin + shared[:, None] * along + offsets[:, None] / 2 * across
            yield start, end, width
