"""Rendering a mosaic's tiles: on threads, or a tile for each worker of a cluster."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path

import shapely

from qc.engine.balance import Gain
from qc.engine.finish import ToneCurve
from qc.engine.grid import Grid
from qc.engine.mosaic import Member, Mosaic
from qc.engine.sampler import Interpolation, Sampler
from qc.engine.sources import Source
from qc.engine.surface import Surface
from qc.formats import atomic
from qc.formats.ortho_writer import BLOCK, Storage
from qc.formats.pixels import Pixels
from qc.produce.options import MosaicOptions
from qc.produce.strips import Render, write_grid
from qc.produce.true_ortho import Outlines, mosaic_of, outlines_of
from qc.runtime.workers import Workers, one_by_one

Advance = Callable[[int], None]

_SMALL_TILE_PX = 2 * BLOCK
_CACHED_BLOCKS = 64  # small tiles share blocks with their neighbours
_SOURCE_REACH_PX = 2 * BLOCK  # whole blocks are rendered, and they reach beyond the tile
_OBSTACLE_REACH_PX = 5000


@dataclass(frozen=True)
class SourceShare:
    """A source, with its part of the mosaic and its gain."""

    source: Source
    part: shapely.Geometry
    gain: Gain | None

    def touches(self, ground: shapely.Geometry) -> bool:
        """Whether it may be drawn on some ground."""
        return ground.intersects(self.source.footprint) or ground.intersects(self.part)


@dataclass(frozen=True)
class TileRecipe:
    """All that a tile's pixels depend on. It can be sent to another machine."""

    shares: Sequence[SourceShare]
    res: float
    interpolation: Interpolation
    options: MosaicOptions
    tone: ToneCurve | None
    surface: Surface | None
    storage: Storage

    def around(self, tile: Grid) -> "TileRecipe":
        """The same, without the sources and solids that cannot touch a tile."""
        near = tile.padded(_SOURCE_REACH_PX).box
        shares = [share for share in self.shares if share.touches(near)]
        surface = self.surface
        if surface is not None:
            surface = surface.near(tile.padded(_OBSTACLE_REACH_PX).box)
        return replace(self, shares=shares, surface=surface)

    def members(self, scratch: Path) -> list[Member]:
        """The sources, ready to be sampled."""
        members = []
        for share in self.shares:
            sampler = Sampler(share.source, self.res, self.interpolation, scratch)
            members.append(Member(sampler, share.part, share.gain))
        return members


def write_tiles(
    tiles: dict[Path, Grid], recipe: TileRecipe, scratch: Path, workers: Workers
) -> Outlines:
    """Write each tile that has any image. Where hidden ground is sought, return the nodata."""
    total = sum(grid.width * grid.height for grid in tiles.values())
    with workers.progress("Producing", total, "px") as advance:
        if workers.cluster is None:
            return _write(tiles, recipe, scratch, workers, advance)
        tasks = (
            partial(_write_alone, path.absolute(), grid, recipe.around(grid))
            for path, grid in tiles.items()
        )
        empty: Outlines = {}
        for grid, outlines in zip(tiles.values(), workers.cluster.run(tasks), strict=True):
            empty |= outlines
            advance(grid.width * grid.height)
        for folder in {path.parent for path in tiles}:
            for left_by_a_dead_worker in folder.glob(f"{atomic.PARTIAL_PREFIX}*"):
                left_by_a_dead_worker.unlink(missing_ok=True)
        return empty


def _write_alone(path: Path, grid: Grid, recipe: TileRecipe) -> Outlines:
    with tempfile.TemporaryDirectory(prefix="orthoqc-") as scratch:
        return _write({path: grid}, recipe, Path(scratch), one_by_one(), None)


def _write(
    tiles: dict[Path, Grid],
    recipe: TileRecipe,
    scratch: Path,
    workers: Workers,
    advance: Advance | None,
) -> Outlines:
    """Write tiles in this process, and close each source after the last tile that needs it."""
    members = recipe.members(scratch)
    mosaic = mosaic_of(members, recipe.options, recipe.tone, recipe.surface)
    last_use = {
        member: index
        for index, grid in enumerate(tiles.values())
        for member in mosaic.reserves(grid.padded(BLOCK))
    }
    empty: Outlines = {}

    def render(block: Grid) -> Pixels | None:
        pixels = mosaic.block(block)
        if recipe.options.finds_hidden_ground and pixels is not None:
            empty[block] = outlines_of(block, pixels[..., 0] == 0)
        return pixels

    if all(grid.width <= _SMALL_TILE_PX for grid in tiles.values()):
        written = _write_small(tiles, render, recipe.storage, workers, advance)
    else:
        written = _write_large(tiles, mosaic, render, recipe.storage, workers, advance)
    try:
        for index, _ in enumerate(written):
            for member, last in last_use.items():
                if last == index:
                    member.sampler.close()
    finally:
        for member in members:
            member.sampler.close()
    return empty


def _write_small(
    tiles: dict[Path, Grid],
    render: Render,
    storage: Storage,
    workers: Workers,
    advance: Advance | None,
) -> Iterator[bool]:
    """Small tiles get a worker each. Yields once for each tile, in order."""
    cached = lru_cache(_CACHED_BLOCKS)(render)
    return workers.run(
        partial(write_grid, path, grid, cached, storage, one_by_one(), advance)
        for path, grid in tiles.items()
    )


def _write_large(
    tiles: dict[Path, Grid],
    mosaic: Mosaic,
    render: Render,
    storage: Storage,
    workers: Workers,
    advance: Advance | None,
) -> Iterator[bool]:
    """A large tile shares its blocks among the workers. Yields once for each tile, in order."""
    for path, grid in tiles.items():
        list(workers.run(member.sampler.prepare for member in mosaic.owners(grid)))
        yield write_grid(path, grid, render, storage, workers, advance)
