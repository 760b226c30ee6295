"""Searching every inspected tile."""

from collections.abc import Sequence
from functools import partial

import shapely

from qc.formats.raster import UnreadableError
from qc.measure.delivered import Delivered
from qc.measure.seams.search.tile import search_tile
from qc.runtime.run import Run
from rules.evidence.seams import Seam, Search
from rules.evidence.tile import TileEvidence


def search_tiles(delivered: Delivered, known: Sequence[Seam], run: Run) -> dict[str, Search]:
    """By tile. The seams that are known are passed over, and so is a tile that fails to read."""
    lines = shapely.STRtree([shapely.LineString(line) for seam in known for line in seam.lines])
    tiles = [tile for tile in delivered.tiles if tile.pixels.valid_pixels]
    with run.workers.progress("Searching for seams", len(tiles), " tiles") as advance:

        def search(tile: TileEvidence) -> Search | None:
            assert tile.footprint is not None
            near = shapely.multilinestrings(lines.geometries[sorted(lines.query(tile.footprint))])
            near = near or shapely.MultiLineString()
            try:
                return delivered.recall(
                    Search,
                    partial(search_tile, tile, delivered.paths[tile.name], near),
                    where=tile.footprint.centroid,
                    terms=("search", tile.name, near.wkb_hex),
                )
            except UnreadableError:
                return None
            finally:
                advance(1)

        found = run.workers.run(partial(search, tile) for tile in tiles)
        return {tile.name: own for tile, own in zip(tiles, found, strict=True) if own}
