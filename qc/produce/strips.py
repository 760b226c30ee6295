"""Writing one orthophoto, strip by strip, from blocks that are rendered in parallel."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from qc.engine.grid import Grid
from qc.formats.ortho_writer import BLOCK, Storage, write_ortho
from qc.formats.pixels import Pixels
from qc.runtime.workers import Workers
from rules.evidence.header import BAND_NAMES

Render = Callable[[Grid], Pixels | None]


def write_grid(
    path: Path,
    grid: Grid,
    render: Render,
    storage: Storage,
    workers: Workers,
    advance: Callable[[int], object] | None = None,
    after_rendering: Callable[[], object] = lambda: None,
) -> bool:
    """Render the blocks that reach into a grid, and write it. False if all is nodata."""

    def strips() -> Iterator[Pixels]:
        yield from _strips(grid, render, storage, workers, advance)
        after_rendering()

    size = (grid.width, grid.height)
    return write_ortho(path, size, grid.transform, strips(), storage, workers.count)


def _strips(
    grid: Grid,
    render: Render,
    storage: Storage,
    workers: Workers,
    advance: Callable[[int], object] | None,
) -> Iterator[Pixels]:
    """The file's own rows of blocks, cut from those of the endless grid."""
    blocks = list(grid.blocks(BLOCK))
    tops = range(grid.row, grid.row + grid.height, BLOCK)
    strips = [Grid(grid.res, grid.column, top, grid.width, BLOCK) & grid for top in tops]
    band_count = len(BAND_NAMES[storage.layout])
    filling: dict[int, Pixels] = {}
    tasks = (partial(render, block) for block in blocks)
    rendered = workers.run(tasks, ahead=grid.width // BLOCK)
    for block, pixels in zip(blocks, rendered, strict=True):
        # A block is as high as a strip, so it reaches into two at most.
        first = max((block.row - grid.row) // BLOCK, 0)
        for index, strip in enumerate(strips[first : first + 2], first):
            shared = strip & block
            if not shared.height:
                continue
            if index not in filling:
                filling[index] = np.zeros((*strip.shape, band_count), storage.dtype)
            rows, columns = shared.within(strip)
            if pixels is not None:
                filling[index][rows, columns] = pixels[shared.within(block)]
            if advance:
                advance(shared.width * shared.height)
            if rows.stop == strip.height and columns.stop == strip.width:
                yield filling.pop(index)
