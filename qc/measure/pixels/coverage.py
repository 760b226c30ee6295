"""How the tiles of a lot fit together, and which nodata at their edges is collar."""

from collections.abc import Sequence
from statistics import median

import numpy as np
import shapely
from affine import Affine

from qc.formats.crs import transformer
from rules.evidence.coverage import Coverage, EdgeVoids, Neighbours
from rules.evidence.header import Crs, Header, apply
from rules.evidence.pixels import Patch
from rules.evidence.tile import TileEvidence

# Frames are grown by this many pixels, so that rounding opens no cracks between them.
_SEAL_PX = 0.002
_NEAR_PX = 3


def placement_of(header: Header, crs: Crs | None) -> Affine | None:
    """From a tile's pixels to the lot's CRS. For another CRS it is exact at three corners."""
    t = header.transform
    if t is None or crs is None or header.crs is None or header.crs == crs:
        return t
    move = transformer(header.crs, crs).transform
    origin, right, _, below = np.array([move(*apply(t, *corner)) for corner in header.corners])
    if not np.isfinite([origin, right, below]).all():
        return None
    (a, d), (b, e) = (right - origin) / header.width, (below - origin) / header.height
    return Affine(a, b, origin[0], d, e, origin[1])


def measure_coverage(tiles: Sequence[TileEvidence]) -> Coverage | None:
    """The coverage of a lot; None if no tile has a place."""
    placed = [index for index, tile in enumerate(tiles) if tile.footprint]
    if not placed:
        return None
    span = median(tiles[index].pixel_span for index in placed)
    frames = np.array([tiles[index].footprint for index in placed])
    tree = shapely.STRtree(frames)
    pairs = tree.query(frames, predicate="dwithin", distance=_NEAR_PX * span).T.tolist()
    neighbours = tuple(Neighbours(placed[a], placed[b]) for a, b in sorted(pairs) if a < b)
    union = shapely.union_all(_grown(frames, _SEAL_PX * span)).simplify(_SEAL_PX * span)

    edge_voids, collars = _sort_edge_voids([tiles[index] for index in placed], tree, union, span)
    return Coverage(union, collars, neighbours, span, edge_voids)


def _grown(geometry: shapely.Geometry, distance: float) -> shapely.Geometry:
    return shapely.buffer(geometry, distance, join_style="mitre")


def _sort_edge_voids(
    tiles: list[TileEvidence], frames: shapely.STRtree, union: shapely.Geometry, span: float
) -> tuple[dict[str, EdgeVoids], shapely.Geometry]:
    """Follow nodata from tile to tile. What never reaches the outside of the lot is a hole."""
    owners: list[int] = []
    patches: list[Patch] = []
    declared: list[bool] = []
    for index, tile in enumerate(tiles):
        if tile.known_pixels:
            voids = tile.known_pixels.voids
            undeclared = [collar.patch for collar in voids.collars if collar.undeclared_pixels]
            patches += [*voids.at_edge, *undeclared]
            declared += [True] * len(voids.at_edge) + [False] * len(undeclared)
            owners += [index] * (len(patches) - len(owners))
    if not patches:
        return {}, shapely.Polygon()

    outlines = np.array(
        [tiles[o].on_ground(p.outline) for o, p in zip(owners, patches, strict=True)]
    )
    groups = _groups(outlines, span / 2)
    shore = union.boundary
    shapely.prepare(shore)
    outside = set(groups[shapely.dwithin(shore, outlines, span / 2)].tolist())
    near, frame = frames.query(outlines, predicate="dwithin", distance=span / 2)
    unread = {groups[p] for p, f in zip(near, frame, strict=True) if not tiles[f].known_pixels}
    large = {group for group, p in zip(groups, patches, strict=True) if not p.is_speck}

    enclosed: dict[str, list[Patch]] = {}
    undecided: dict[str, list[Patch]] = {}
    with_collar = {
        owner for owner, group in zip(owners, groups, strict=True) if group in large & outside
    }
    for owner, patch, group, is_declared in zip(owners, patches, groups, declared, strict=True):
        tile = tiles[owner]
        # In a tile that is peppered with holes and has no collar, a speck at the edge is one more.
        peppered = tile.pixels.voids.hole_count and owner not in with_collar and group not in large
        if is_declared and (peppered or not (group in outside or group in unread)):
            enclosed.setdefault(tile.name, []).append(patch)
        elif is_declared and group not in outside:
            undecided.setdefault(tile.name, []).append(patch)
    edge_voids = {
        name: EdgeVoids(tuple(enclosed.get(name, ())), tuple(undecided.get(name, ())))
        for name in enclosed | undecided
    }
    return edge_voids, _bare_ground(tiles, frames, outlines, np.array(owners))


def _groups(outlines: np.ndarray, distance: float) -> np.ndarray:
    """A label for each outline, shared by those that touch, directly or through others."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    first, second = shapely.STRtree(outlines).query(outlines, "dwithin", distance)
    graph = coo_array((np.ones(first.size), (first, second)), shape=(outlines.size,) * 2)
    return connected_components(graph, directed=False)[1]


def _bare_ground(
    tiles: list[TileEvidence], frames: shapely.STRtree, outlines: np.ndarray, owners: np.ndarray
) -> shapely.Geometry:
    """Nodata at tiles' edges, less what an overlapping tile covers with image."""
    voids = {
        int(owner): shapely.union_all(outlines[owners == owner]) for owner in np.unique(owners)
    }
    bare = []
    for owner, void in voids.items():
        for other in frames.query(void).tolist():
            frame = frames.geometries[other]
            if (
                other != owner
                and (frame & frames.geometries[owner]).area > tiles[owner].pixel_span ** 2
            ):
                void -= frame - voids.get(other, shapely.Polygon())
        bare.append(void)
    return shapely.union_all(bare)
