"""The tiles among the images that a catalogue or a name calls something else."""

from collections.abc import Sequence

import shapely

from qc.formats.delivery import THUMBNAIL
from qc.formats.raster import UnreadableError, open_raster, verify_blocks
from qc.lot import Tile
from rules.evidence.tile import TileEvidence

_COARSEST = 1.5  # times the tiles' pixel; the first overview has twice that
_OWN_GROUND = 0.5  # the share of an image that no tile covers, from which it is no copy of one


def hidden_tiles(aside: Sequence[tuple[Tile, str]], tiles: Sequence[Tile]) -> list[Tile]:
    """Those that show ground of their own at the tiles' resolution, and damaged second images."""
    placed = [tile.evidence for tile in tiles if tile.evidence.footprint]
    coarsest_m = _COARSEST * max(map(_pixel_m, placed), default=0.0)
    covered = shapely.STRtree([tile.footprint for tile in placed])
    hidden = []
    for image, role in aside:
        footprint = image.evidence.footprint
        full_size = footprint and _pixel_m(image.evidence) <= coarsest_m
        is_a_tile = full_size and _is_own_ground(footprint, covered)
        if is_a_tile or (role != THUMBNAIL and _is_damaged(image)):
            hidden.append(image)
    return hidden


def _pixel_m(tile: TileEvidence) -> float:
    return max(tile.header.pixel_size_m or (0.0,))


def _is_own_ground(footprint: shapely.Geometry, covered: shapely.STRtree) -> bool:
    near = shapely.union_all(covered.geometries[covered.query(footprint)])
    return bool((footprint - near).area >= _OWN_GROUND * footprint.area)


def _is_damaged(image: Tile) -> bool:
    """As far as that shows without decoding."""
    if image.evidence.failure:
        return image.evidence.failure.damaged
    if image.evidence.header.driver != "GTiff":
        return False
    try:
        with open_raster(image.file.path) as dataset:
            verify_blocks(dataset)
    except UnreadableError as error:
        return error.failure.damaged
    return False
