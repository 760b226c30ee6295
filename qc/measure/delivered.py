"""A second look at chosen ground in the delivered tiles, with a memory of what it gave."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import shapely
from pydantic import TypeAdapter

from qc.engine.sampler import Interpolation
from qc.engine.sources import Source, place_ortho
from qc.formats.delivery import sidecars_of
from qc.formats.stamp import stamp_of
from qc.lot import Lot
from qc.measure.imagery import Imagery
from qc.measure.pixels.totals import PixelTotals
from qc.runtime.cache import EvidenceCache
from rules.evidence.tile import TileEvidence

T = TypeVar("T")
_SEAL_PX = 0.01  # frames are grown by this, so that rounding opens no cracks between them


class Delivered:
    """The tiles that have a place and measured pixels. Nothing is opened until it is asked for."""

    def __init__(self, lot: Lot, pixels: PixelTotals, cache: EvidenceCache) -> None:
        self.pixels = pixels
        self.tiles = [tile for tile in pixels.tiles.tiles if tile.known_pixels and tile.footprint]
        self.paths = {tile.file.name: tile.file.path for tile in lot.tiles}
        self.pixel_m = pixels.tiles.usual_pixel_m or 1.0
        self.span = pixels.coverage.pixel_span if pixels.coverage else 1.0  # in the CRS's units
        self._crs = lot.crs
        self._cache = cache

    @cached_property
    def sources(self) -> list[Source]:
        """The tiles, for sampling."""
        return [
            place_ortho(self.paths[tile.name], tile.header, self._crs, outlined=False)
            for tile in self.tiles
        ]

    @cached_property
    def ground(self) -> shapely.Geometry:
        """All their frames as one."""
        frames = [tile.footprint for tile in self.tiles]
        seals = [tile.pixel_span * _SEAL_PX for tile in self.tiles]
        return shapely.union_all(shapely.buffer(frames, seals, quad_segs=1))

    @cached_property
    def frames(self) -> shapely.STRtree:
        """Their frames, in the order of `tiles`."""
        return shapely.STRtree([tile.footprint for tile in self.tiles])

    def recall(
        self,
        kind: Any,
        make: Callable[[], T],
        *,
        where: shapely.Geometry,
        terms: object,
        others: Sequence[Source] = (),
    ) -> T:
        """A value of some type, which depends on its `terms` and on the images under some ground.

        The lot's CRS, pixel size and depth count for every value, so `terms` need not name them.
        """
        tiles = [tile_identity(self.tiles[index]) for index in sorted(self.frames.query(where))]
        near = [source_identity(own) for own in others if own.footprint.intersects(where)]
        lot = self._crs, self.pixel_m, self.span, self.pixels.bits
        adapter = _adapter(kind)
        kept = self._cache.remembered((terms, lot, tiles, near), lambda: adapter.dump_json(make()))
        return adapter.validate_json(kept)


@contextmanager
def opened(
    sources: Sequence[Source], pixel_m: float, interpolation: Interpolation = "cubic"
) -> Iterator[Imagery]:
    """Some images to look at, for the length of the block."""
    with (
        TemporaryDirectory(prefix="orthoqc-") as scratch,
        closing(Imagery(sources, pixel_m, Path(scratch), interpolation)) as imagery,
    ):
        yield imagery


def tile_identity(tile: TileEvidence) -> object:
    """All that a picture of a measured tile depends on."""
    header = tile.header
    place = tuple(tile.placement or ())
    return tile.sha256, place, header.bands, header.nodata, tile.pixels.voids


def source_identity(source: Source) -> object:
    """All that a picture of a frame or of a reference depends on."""
    terrain = [file.path for file in source.terrain.files] if source.terrain else []
    stamps = [stamp_of(path) for path in (source.path, *sidecars_of(source.path), *terrain)]
    frame = source.frame
    pose = frame and (frame.camera, frame.position, frame.to_camera.tolist())
    header = source.header
    return source.id, stamps, pose, tuple(header.transform or ()), header.crs, source.nodata


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
