"""Seamlines: near nadir, along the path of least difference.

Each cell first goes to the frame that sees it most steeply. Then each border between two frames
is moved, with its ends fixed, to the cheapest path through the ground that both frames show. A
shortest path never meets itself, so it makes no loop and cuts off no island.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize, shapes
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from shapely.affinity import affine_transform

from qc.engine.grid import Grid
from qc.engine.previews import Preview
from qc.formats.pixels import Pixels, intensity_of

Labels = NDArray[np.int32]  # a frame's position plus 1; 0 where there is none

_BASE_COST, _OFF_NADIR_COST, _BUILDING_COST = 1.0, 30.0, 300.0  # in grey values of 255
_SQUARE = np.ones((3, 3), np.uint8)


@dataclass(frozen=True, eq=False)
class _Layer:
    """What one frame offers on the coarse grid."""

    preview: Preview
    grey: Pixels
    seen: NDArray[np.bool_]  # a little more than is valid, so that the mosaic's edge is not cut
    safe: NDArray[np.bool_]  # far enough from the frame's edge to be blended

    def on(self, name: str, grid: Grid) -> Pixels:
        values, own = getattr(self, name), self.preview.grid
        out, shared = np.zeros(grid.shape, values.dtype), grid & own
        out[shared.within(grid)] = values[shared.within(own)]
        return out

    def slant(self, grid: Grid) -> Pixels:
        return np.hypot(*self.preview.source.view(*grid.centres()))


def find_seams(
    previews: Sequence[Preview], margin_m: float, buildings: Sequence[shapely.Geometry] = ()
) -> list[shapely.Geometry]:
    """Each frame's part of the mosaic, which may be empty. The previews are already balanced."""
    cell = previews[0].grid.res
    grid = Grid.covering(tuple(shapely.total_bounds([p.grid.box for p in previews])), cell).padded(
        1
    )
    scale = 115 / max(float(np.mean(np.concatenate([p.samples() for p in previews]))), 1)
    layers = [_layer(preview, scale, 2 + int(margin_m / cell)) for preview in previews]
    labels = _steepest(layers, grid)
    _absorb_islands(labels, layers, grid)
    avoid = shapely.STRtree(buildings)
    for first, second, line in _borders(_polygons(labels, len(layers))):
        _reroute(labels, grid, (first, second), layers, line, avoid)
    _absorb_islands(labels, layers, grid)

    polygons = _polygons(labels, len(layers), noded=True)
    used = [index for index, polygon in enumerate(polygons) if not polygon.is_empty]
    smooth = shapely.coverage_simplify([polygons[i] for i in used], 1.6, simplify_boundary=False)
    for index, polygon in zip(used, smooth, strict=True):
        polygons[index] = affine_transform(polygon, grid.transform.to_shapely())
    return polygons


def _layer(preview: Preview, scale: float, margin: int) -> _Layer:
    valid = preview.valid.view(np.uint8)
    solid = cv2.morphologyEx(valid, cv2.MORPH_CLOSE, _SQUARE, iterations=2)
    safe = cv2.erode(solid, _SQUARE, iterations=margin, borderValue=(0,)) > 0
    grey = (intensity_of(preview.pixels) * scale).astype(np.float16)
    return _Layer(preview, grey, cv2.dilate(solid, _SQUARE, iterations=2) > 0, safe)


def _steepest(layers: Sequence[_Layer], grid: Grid) -> Labels:
    labels, best = np.zeros(grid.shape, np.int32), np.full(grid.shape, np.inf, np.float32)
    for label, layer in enumerate(layers, 1):
        own = layer.preview.grid
        cost = layer.slant(own) + 10 * ~layer.safe + 20 * ~layer.preview.valid
        wins = layer.seen & (cost < best[own.within(grid)])
        best[own.within(grid)][wins], labels[own.within(grid)][wins] = cost[wins], label
    return labels


def _absorb_islands(labels: Labels, layers: Sequence[_Layer], grid: Grid) -> None:
    """Give stray parts, and a part inside another frame's, to neighbours that see them."""
    for label, layer in enumerate(layers, 1):
        own = layer.preview.grid.padded(1) & grid
        local = labels[own.within(grid)]
        mine = (local == label).view(np.uint8)
        count, parts, stats, _ = cv2.connectedComponentsWithStats(mine, connectivity=4)
        largest = int(stats[1:, cv2.CC_STAT_AREA].argmax()) + 1 if count > 1 else 0
        for part in range(1, count):
            x, y, width, height, _ = (int(value) for value in stats[part])
            box = Grid(grid.res, own.column + x, own.row + y, width, height).padded(1) & own
            island, near = parts[box.within(own)] == part, local[box.within(own)]
            shore = (cv2.dilate(island.view(np.uint8), _SQUARE) > 0) & ~island
            neighbours, lengths = np.unique(near[shore], return_counts=True)
            if part == largest and len(neighbours) > 1:
                continue
            needed = island & layer.on("safe", box)
            for neighbour in neighbours[np.argsort(-lengths, kind="stable")]:
                seen = layers[neighbour - 1].on("seen", box)
                if neighbour and seen[needed].all() and seen[island].any():
                    near[island] = neighbour
                    break


def _polygons(labels: Labels, count: int, noded: bool = False) -> list[shapely.Geometry]:
    """Each label's cells, in columns and rows. `noded`: with a vertex at every cell corner."""
    parts: list[list[shapely.Geometry]] = [[] for _ in range(count)]
    for shape, label in shapes(labels, labels > 0):
        parts[int(label) - 1].append(shapely.geometry.shape(shape))
    polygons = [shapely.union_all(own) if own else shapely.Polygon() for own in parts]
    if noded:
        return [shapely.transform(polygon.segmentize(1), np.round) for polygon in polygons]
    return polygons


def _borders(polygons: list[shapely.Geometry]) -> list[tuple[int, int, shapely.LineString]]:
    borders = []
    for first, second in sorted(shapely.STRtree(polygons).query(polygons, "intersects").T.tolist()):
        if first < second:
            shared = shapely.get_parts(polygons[first].boundary & polygons[second].boundary)
            lines = shapely.MultiLineString([part for part in shared if part.length])
            merged = shapely.get_parts(shapely.line_merge(lines)) if lines else []
            borders += [(first, second, m) for m in merged if m.length > 4 and not m.is_closed]
    return borders


def _reroute(
    labels: Labels,
    grid: Grid,
    pair: tuple[int, int],
    layers: Sequence[_Layer],
    line: shapely.LineString,
    avoid: shapely.STRtree,
) -> None:
    a, b = (layers[index] for index in pair)
    left, top, right, bottom = (int(edge) for edge in line.bounds)
    around = Grid(grid.res, grid.column + left, grid.row + top, right - left, bottom - top)
    box = around.padded(max(int(line.length / 4), 6)) & grid
    local = labels[box.within(grid)]
    offset = box.column - grid.column, box.row - grid.row
    old = np.round(shapely.get_coordinates(line.segmentize(1)) - offset).astype(np.intp)

    theirs = (local == pair[0] + 1) | (local == pair[1] + 1)
    free = theirs & a.on("safe", box) & b.on("safe", box)
    free &= cv2.erode(theirs.view(np.uint8), _SQUARE, borderValue=(0,)) > 0
    difference = np.abs(a.on("grey", box).astype(np.float32) - b.on("grey", box))
    cost = cv2.blur(cv2.dilate(difference, _SQUARE), (3, 3)) + _BASE_COST
    cost = cost + _OFF_NADIR_COST * np.abs(a.slant(box) - b.slant(box))
    if (near := avoid.geometries[avoid.query(box.box)]).size:
        built = rasterize(near, box.shape, transform=box.transform, all_touched=True, dtype="uint8")
        cost += _BUILDING_COST * cv2.dilate(built, _SQUARE)

    new = _cheapest_path(cost, free, old)
    swapped = _enclosed(old, box.shape) ^ _enclosed(new, box.shape)
    if (theirs & a.on("seen", box) & b.on("seen", box))[swapped].all():
        local[swapped] = pair[0] + pair[1] + 2 - local[swapped]


def _cheapest_path(
    cost: Pixels, free: NDArray[np.bool_], old: NDArray[np.intp]
) -> NDArray[np.intp]:
    """Along cell edges, between the old path's ends: through free cells, or along the old path."""
    corners = np.arange((cost.shape[0] + 1) * (cost.shape[1] + 1)).reshape(-1, cost.shape[1] + 1)
    on_old = np.zeros(corners.shape, bool)
    on_old[old[:, 1], old[:, 0]] = True
    cost, free = np.pad(cost, 1, mode="edge"), np.pad(free, 1)
    starts, ends, costs = [], [], []
    for start, end, one, other in (
        (np.s_[:, :-1], np.s_[:, 1:], np.s_[:-1, 1:-1], np.s_[1:, 1:-1]),
        (np.s_[:-1], np.s_[1:], np.s_[1:-1, :-1], np.s_[1:-1, 1:]),
    ):
        passable = (free[one] & free[other]) | (on_old[start] & on_old[end])
        starts.append(corners[start][passable])
        ends.append(corners[end][passable])
        costs.append((cost[one] + cost[other])[passable])
    edges = np.concatenate(costs), (np.concatenate(starts), np.concatenate(ends))
    source, path = corners[old[0, 1], old[0, 0]], [corners[old[-1, 1], old[-1, 0]]]
    graph = sparse.csr_array(edges, (corners.size, corners.size))
    _, before = dijkstra(graph, directed=False, indices=source, return_predecessors=True)
    while path[-1] != source:
        path.append(before[path[-1]])
    return np.column_stack(np.divmod(path, corners.shape[1])[::-1])


def _enclosed(path: NDArray[np.intp], shape: tuple[int, int]) -> NDArray[np.bool_]:
    """The cells with an odd number of the path's edges to their west.

    For two paths with the same ends, the cells where this differs are those between them.
    """
    crossings = np.zeros((shape[0], shape[1] + 1), np.uint8)
    vertical = np.flatnonzero(np.diff(path[:, 1]))
    crossings[np.minimum(path[vertical, 1], path[vertical + 1, 1]), path[vertical, 0]] = 1
    return np.bitwise_xor.accumulate(crossings, axis=1)[:, :-1] > 0
