"""One orthophoto for each frame."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path

from qc.engine.finish import ToneCurve, finished
from qc.engine.grid import Grid
from qc.engine.previews import Preview, make_preview, preview_cell
from qc.engine.sampler import Sampler
from qc.engine.sources import Source
from qc.formats.ortho_writer import Storage
from qc.formats.pixels import Pixels
from qc.measure.flight.frames import Flight, FlightGeometry, find_images, load_flight
from qc.produce.log import file_facts, frame_facts, geometry_files, write_log
from qc.produce.options import OrthoOptions, resolution_for, storage_for, tone_for
from qc.produce.product_files import ProductFiles
from qc.produce.resume import already_made, exists_error, job_id, workplace
from qc.produce.strips import write_grid
from qc.runtime.workers import Workers

LOG = "rectification.json"

_BLOCK_PER_MARGIN = 8  # a block is rendered if the footprint comes within an eighth of its side


@dataclass(frozen=True)
class _Orthophoto:
    """The file that one frame becomes."""

    path: Path
    source: Source
    grid: Grid
    storage: Storage


def rectify(
    frames: Sequence[Path],
    out: Path,
    geometry: FlightGeometry,
    options: OrthoOptions,
    overwrite: bool,
    workers: Workers,
) -> ProductFiles:
    """Write `<stem>_ortho.tif` for each frame. Those that an interrupted run made are kept."""
    flight = load_flight(find_images(frames, options.bands, out, workers), geometry, workers)
    res = resolution_for(flight, options.res)
    storage = storage_for(flight, options)
    tone = tone_for(flight, options, partial(_previews, flight, res, workers))

    shared_files = geometry_files(geometry, flight.sources)
    shared_facts = [asdict(geometry), asdict(options), tone, file_facts(shared_files)]
    orthophotos = [_plan(source, out, res, storage, shared_facts) for source in flight.sources]
    jobs = {ortho.path: ortho.storage.job for ortho in orthophotos}
    inputs = [*shared_files, *(source.path for source in flight.sources)]
    kept = already_made(jobs, inputs, overwrite)
    wanted = [ortho for ortho in orthophotos if ortho.path not in kept]
    if not wanted:
        raise exists_error(list(jobs))

    total = sum(ortho.grid.width * ortho.grid.height for ortho in wanted)
    with workplace(out) as scratch, workers.progress("Rectifying", total, "px") as advance:
        samplers = [Sampler(o.source, res, options.interp, scratch, alone=True) for o in wanted]
        _write(wanted, samplers, tone, workers, advance)
        made = tuple(path for path in jobs if path.exists())
        write_log(
            out / LOG,
            "rectify",
            [geometry, options],
            tone=asdict(tone) if tone else None,
            notes=flight.notes,
            inputs=file_facts(inputs),
            frames=[frame_facts(source) for source in flight.sources],
            outputs=[path.name for path in made],
        )
    return ProductFiles(made, len(kept), flight.notes)


def _previews(flight: Flight, res: float, workers: Workers) -> list[Preview]:
    cell = preview_cell(flight.sources, res)
    return list(workers.run(partial(make_preview, source, cell) for source in flight.sources))


def _plan(
    source: Source, out: Path, res: float, storage: Storage, shared_facts: object
) -> _Orthophoto:
    """Each frame is a job of its own, so that a changed frame voids no other's orthophoto."""
    return _Orthophoto(
        path=out / f"{source.id}_ortho.tif",
        source=source,
        grid=Grid.covering(source.footprint.bounds, res),
        storage=replace(storage, job=job_id(shared_facts, file_facts([source.path]))),
    )


def _write(
    orthophotos: Sequence[_Orthophoto],
    samplers: Sequence[Sampler],
    tone: ToneCurve | None,
    workers: Workers,
    advance: Callable[[int], object],
) -> None:
    following = [*samplers[1:], None]
    try:
        for ortho, sampler, next_sampler in zip(orthophotos, samplers, following, strict=True):
            sampler.prepare()
            render = partial(_block, sampler, tone)
            swap = partial(_swap, sampler, next_sampler, workers)
            write_grid(ortho.path, ortho.grid, render, ortho.storage, workers, advance, swap)
    finally:
        for sampler in samplers:
            sampler.close()


def _swap(done: Sampler, following: Sampler | None, workers: Workers) -> None:
    """One frame is in memory at a time. The next is decoded while overviews are written."""
    done.close()
    if following is not None:
        workers.in_background(following.prepare)


def _block(sampler: Sampler, tone: ToneCurve | None, grid: Grid) -> Pixels | None:
    near = grid.padded(grid.width // _BLOCK_PER_MARGIN)
    if not sampler.source.footprint.intersects(near.box):
        return None
    found = sampler.block(grid)
    return finished(*found, tone) if found else None
