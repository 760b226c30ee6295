"""Rendering a mosaic's tiles: on threads, or a tile for each worker of a cluster."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path

import shapely

from qc.engine.balance import Gain
from qc.engine.finish import ToneCurve
from qc.engine.grid import Grid
from qc.engine.mosaic import Member
from qc.engine.sampler import Interpolation, Sampler
from qc.engine.sources import Source
from qc.engine.surface import Surface
from qc.formats import atomic
from qc.formats.ortho_writer import BLOCK, Storage
from qc.formats.pixels import Pixels
from qc.produce.block_plan import Mosaicking
from qc.produce.output import write_grid
from qc.produce.true_ortho import Unseen, mosaic_of, outlines_of
from qc.runtime.workers import Workers, one_by_one

Outlines = dict[Grid, list[shapely.Geometry]]

_SMALL_TILE_PX = 2 * BLOCK
_OBSTACLE_REACH_PX = 5000


@dataclass(frozen=True)
class Recipe:
    """All that a tile's pixels depend on. It can be sent to another machine."""

    shares: Sequence[tuple[Source, shapely.Geometry, Gain | None]]  # with its part and its gain
    res: float
    interpolation: Interpolation
    options: Mosaicking
    tone: ToneCurve | None
    surface: Surface | None
    storage: Storage

    def around(self, tile: Grid) -> "Recipe":
        """The same, without the sources and solids that cannot touch a tile."""
        near, surface = tile.padded(2 * BLOCK).box, self.surface
        shares = [
            s for s in self.shares if near.intersects(s[0].footprint) or near.intersects(s[1])
        ]
        surface = surface and surface.near(tile.padded(_OBSTACLE_REACH_PX).box)
        return replace(self, shares=shares, surface=surface)


def write_tiles(
    tiles: dict[Path, Grid], recipe: Recipe, scratch: Path, workers: Workers, unseen: Unseen | None
) -> None:
    """Write each tile that has any image."""
    total = sum(grid.width * grid.height for grid in tiles.values())
    with workers.progress("Producing", total, "px") as advance:
        if workers.cluster is None:
            found = _write(tiles, recipe, scratch, workers, advance)
        else:
            found = {}
            tasks = (
                partial(_write_alone, p.absolute(), g, recipe.around(g)) for p, g in tiles.items()
            )
            for grid, outlines in zip(tiles.values(), workers.cluster.run(tasks), strict=True):
                found |= outlines
                advance(grid.width * grid.height)
            for folder in {path.parent for path in tiles}:
                for left_by_a_dead_worker in folder.glob(f"{atomic.PARTIAL_PREFIX}*"):
                    left_by_a_dead_worker.unlink(missing_ok=True)
    if unseen:
        unseen.add(found)


def _write_alone(path: Path, grid: Grid, recipe: Recipe) -> Outlines:
    with tempfile.TemporaryDirectory(prefix="orthoqc-") as scratch:
        return _write({path: grid}, recipe, Path(scratch), one_by_one(), None)


def _write(
    tiles: dict[Path, Grid],
    recipe: Recipe,
    scratch: Path,
    workers: Workers,
    advance: Callable[[int], None] | None,
) -> Outlines:
    """Large tiles share their blocks among the workers; small ones get a worker each."""
    members = [
        Member(Sampler(source, recipe.res, recipe.interpolation, scratch), part, gain)
        for source, part, gain in recipe.shares
    ]
    mosaic, empty = mosaic_of(members, recipe.options, recipe.tone, recipe.surface), Outlines()
    last_use = {
        member: index
        for index, grid in enumerate(tiles.values())
        for member in mosaic.reserves(grid.padded(BLOCK))
    }

    def block(grid: Grid) -> Pixels | None:
        pixels = mosaic.block(grid)
        if recipe.options.type > 1 and pixels is not None:
            empty[grid] = outlines_of(grid, pixels[..., 0] == 0)
        return pixels

    def large(path: Path, grid: Grid) -> bool:
        for _ in workers.run(member.sampler.prepare for member in mosaic.owners(grid)):
            pass
        return write_grid(path, grid, block, recipe.storage, workers, advance)

    if all(grid.width <= _SMALL_TILE_PX for grid in tiles.values()):
        render = lru_cache(64)(block)
        written = workers.run(
            partial(write_grid, path, grid, render, recipe.storage, one_by_one(), advance)
            for path, grid in tiles.items()
        )
    else:
        written = (large(path, grid) for path, grid in tiles.items())
    try:
        for index, _ in enumerate(written):
            for member in [member for member, last in last_use.items() if last == index]:
                member.sampler.close()
    finally:
        for member in members:
            member.sampler.close()
    return empty
