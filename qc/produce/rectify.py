"""One orthophoto for each frame."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from qc.engine.finish import ToneCurve, finished
from qc.engine.grid import Grid
from qc.engine.previews import Preview, make_preview, preview_cell
from qc.engine.sampler import Sampler
from qc.formats.pixels import Pixels
from qc.measure.flight.frames import Geometry, find_images, load_flight
from qc.produce.output import (
    Made,
    Output,
    already_made,
    describe,
    exists_error,
    frame_facts,
    geometry_files,
    job_id,
    resolution_for,
    storage_for,
    tone_for,
    workplace,
    write_grid,
    write_log,
)
from qc.runtime.workers import Workers


def rectify(
    frames: Sequence[Path],
    out: Path,
    geometry: Geometry,
    output: Output,
    overwrite: bool,
    workers: Workers,
) -> Made:
    """Write `<stem>_ortho.tif` for each frame. Those that an interrupted run made are kept."""
    flight = load_flight(find_images(frames, output.bands, out, workers), geometry, workers)
    res, storage = resolution_for(flight, output.res), storage_for(flight, output)

    def previews() -> list[Preview]:
        cell = preview_cell(flight.sources, res)
        return list(workers.run(partial(make_preview, s, cell) for s in flight.sources))

    tone = tone_for(flight, output, previews)
    shared_files = geometry_files(geometry, flight.sources)
    shared = [asdict(geometry), asdict(output), tone, describe(shared_files)]
    sources = {out / f"{source.id}_ortho.tif": source for source in flight.sources}
    jobs = {path: job_id(shared, describe([source.path])) for path, source in sources.items()}
    inputs = [*shared_files, *(source.path for source in flight.sources)]
    kept = already_made(jobs, inputs, overwrite)
    if len(kept) == len(jobs):
        raise exists_error(list(jobs))

    grids = {p: Grid.covering(s.footprint.bounds, res) for p, s in sources.items() if p not in kept}
    total = sum(grid.width * grid.height for grid in grids.values())
    with workplace(out) as scratch, workers.progress("Rectifying", total, "px") as advance:
        samplers = [
            Sampler(sources[path], res, output.interp, scratch, alone=True) for path in grids
        ]
        try:
            for index, (path, grid) in enumerate(grids.items()):
                samplers[index].prepare()
                render = partial(_block, samplers[index], tone)
                swap = partial(_swap, samplers[index], samplers[index + 1 : index + 2], workers)
                own = replace(storage, job=jobs[path])
                write_grid(path, grid, render, own, workers, advance, after_rendering=swap)
        finally:
            for sampler in samplers:
                sampler.close()
        made = tuple(path for path in jobs if path.exists())
        write_log(
            out / "rectification.json",
            "rectify",
            [geometry, output],
            tone=tone and asdict(tone),
            notes=flight.notes,
            inputs=describe(inputs),
            frames=[frame_facts(source) for source in flight.sources],
            outputs=[path.name for path in made],
        )
    return Made(made, len(kept), flight.notes)


def _swap(done: Sampler, following: list[Sampler], workers: Workers) -> None:
    """One frame is in memory at a time. The next is decoded while overviews are written."""
    done.close()
    for sampler in following:
        workers.in_background(sampler.prepare)


def _block(sampler: Sampler, tone: ToneCurve | None, grid: Grid) -> Pixels | None:
    if not sampler.source.footprint.intersects(grid.padded(grid.width // 8).box):
        return None
    found = sampler.block(grid)
    return finished(*found, tone) if found else None
