"""How the tiles of a lot fit together, and which nodata at their edges is collar."""

from collections.abc import Sequence
from dataclasses import dataclass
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
_NEAR_PX = 3  # tiles this close are neighbours
_TOUCHING_PX = 0.5  # and nodata this close is connected


@dataclass(frozen=True)
class _EdgeVoid:
    """Nodata, or an undeclared collar, at the edge of one tile."""

    owner: int  # the tile's index
    patch: Patch
    declared: bool


def placement_of(header: Header, crs: Crs | None) -> Affine | None:
    """From a tile's pixels to the lot's CRS. For another CRS it is exact at three corners."""
    own = header.transform
    if own is None or crs is None or header.crs is None or header.crs == crs:
        return own
    move = transformer(header.crs, crs).transform
    origin, right, _, below = np.array([move(*apply(own, *corner)) for corner in header.corners])
    if not np.isfinite([origin, right, below]).all():
        return None
    per_column = (right - origin) / header.width
    per_row = (below - origin) / header.height
    return Affine(per_column[0], per_row[0], origin[0], per_column[1], per_row[1], origin[1])


def measure_coverage(tiles: Sequence[TileEvidence]) -> Coverage | None:
    """The coverage of a lot; None if no tile has a place."""
    indices = [index for index, tile in enumerate(tiles) if tile.footprint]
    if not indices:
        return None
    placed = [tiles[index] for index in indices]
    span = median(tile.pixel_span for tile in placed)
    footprints = np.array([tile.footprint for tile in placed])
    frames = shapely.STRtree(footprints)
    pairs = frames.query(footprints, predicate="dwithin", distance=_NEAR_PX * span).T.tolist()
    neighbours = tuple(Neighbours(indices[a], indices[b]) for a, b in sorted(pairs) if a < b)
    sealed = shapely.buffer(footprints, _SEAL_PX * span, join_style="mitre")
    union = shapely.union_all(sealed).simplify(_SEAL_PX * span)

    voids = _edge_voids(placed)
    if not voids:
        return Coverage(union, shapely.Polygon(), neighbours, span, {})
    outlines = np.array([placed[void.owner].on_ground(void.patch.outline) for void in voids])
    holes = _holes_among(voids, outlines, placed, frames, union, _TOUCHING_PX * span)
    bare = _bare_ground(placed, frames, outlines, np.array([void.owner for void in voids]))
    return Coverage(union, bare, neighbours, span, holes)


def _edge_voids(tiles: Sequence[TileEvidence]) -> list[_EdgeVoid]:
    found = []
    for index, tile in enumerate(tiles):
        if not tile.known_pixels:
            continue
        voids = tile.known_pixels.voids
        found += [_EdgeVoid(index, patch, declared=True) for patch in voids.at_edge]
        for collar in voids.collars:
            if collar.undeclared_pixels:
                found.append(_EdgeVoid(index, collar.patch, declared=False))
    return found


def _holes_among(
    voids: Sequence[_EdgeVoid],
    outlines: np.ndarray,
    tiles: Sequence[TileEvidence],
    frames: shapely.STRtree,
    union: shapely.Geometry,
    touching: float,
) -> dict[str, EdgeVoids]:
    """Follow nodata from tile to tile. What never reaches the outside of the lot is a hole."""
    groups = _groups(outlines, touching)
    shore = union.boundary
    shapely.prepare(shore)
    outside = set(groups[shapely.dwithin(shore, outlines, touching)].tolist())
    contacts = frames.query(outlines, predicate="dwithin", distance=touching).T
    beside_unread = {groups[void] for void, tile in contacts if not tiles[tile].known_pixels}
    grouped = list(zip(voids, groups, strict=True))
    large = {group for void, group in grouped if not void.patch.is_speck}
    collars = large & outside
    with_collar = {void.owner for void, group in grouped if group in collars}

    enclosed: dict[str, list[Patch]] = {}
    undecided: dict[str, list[Patch]] = {}
    for void, group in grouped:
        if not void.declared:
            continue
        tile = tiles[void.owner]
        # In a tile that is peppered with holes and has no collar, a speck at the edge is one more.
        peppered = tile.pixels.voids.hole_count > 0 and void.owner not in with_collar
        may_lead_out = group in outside or group in beside_unread
        if (peppered and group not in large) or not may_lead_out:
            enclosed.setdefault(tile.name, []).append(void.patch)
        elif group not in outside:
            undecided.setdefault(tile.name, []).append(void.patch)
    return {
        name: EdgeVoids(tuple(enclosed.get(name, ())), tuple(undecided.get(name, ())))
        for name in enclosed | undecided
    }


def _groups(outlines: np.ndarray, distance: float) -> np.ndarray:
    """A label for each outline, shared by those that touch, directly or through others."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    first, second = shapely.STRtree(outlines).query(outlines, "dwithin", distance)
    count = outlines.size
    graph = coo_array((np.ones(first.size), (first, second)), shape=(count, count))
    _, labels = connected_components(graph, directed=False)
    return labels


def _bare_ground(
    tiles: Sequence[TileEvidence], frames: shapely.STRtree, outlines: np.ndarray, owners: np.ndarray
) -> shapely.Geometry:
    """Nodata at tiles' edges, less what an overlapping tile covers with image."""
    voids = {
        owner: shapely.union_all(outlines[owners == owner]) for owner in np.unique(owners).tolist()
    }
    bare = []
    for owner, void in voids.items():
        pixel_area = tiles[owner].pixel_span ** 2
        for other in frames.query(void).tolist():
            frame = frames.geometries[other]
            if other != owner and (frame & frames.geometries[owner]).area > pixel_area:
                imaged = frame - voids.get(other, shapely.Polygon())
                void -= imaged
        bare.append(void)
    return shapely.union_all(bare)
