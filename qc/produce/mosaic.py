"""The whole production line: frames in, a tiled mosaic out."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import shapely

from qc.engine.grid import Grid
from qc.engine.tiling import tile_pixels, tiles_over
from qc.formats import atomic
from qc.formats.delivery import keep_out_of_deliveries
from qc.formats.float_raster import write_floats
from qc.formats.seamlines import SeamPiece, write_seamlines
from qc.formats.vectors import read_area
from qc.formats.vrt import write_vrt
from qc.formats.world_file import world_file_text
from qc.measure.flight.frames import Flight, Geometry, find_images, load_flight
from qc.produce.block_plan import BlockPlan, Mosaicking, plan_block
from qc.produce.layouts import LAYOUTS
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
    workplace,
    write_log,
)
from qc.produce.tile_writing import Recipe, write_tiles
from qc.produce.true_ortho import UNSEEN, Unseen, surface_for
from qc.runtime.workers import Workers
from rules.errors import InputError
from rules.text import read_json
from rules.wording import listed

LOG, VRT, SEAMLINES, GAINS = "production.json", "mosaik.vrt", "seamlines.gpkg", "gains"


def produce(
    frames: Sequence[Path],
    out: Path,
    geometry: Geometry,
    output: Output,
    options: Mosaicking,
    overwrite: bool,
    workers: Workers,
) -> Made:
    """Write tiles, their VRT, the seamlines, the gains and the log."""
    geometry = replace(geometry, dtm=options.dsm or geometry.dtm)
    flight = load_flight(find_images(frames, output.bands, out, workers), geometry, workers)
    res, storage = resolution_for(flight, output.res), storage_for(flight, output)
    storage, surface = replace(storage, ortho_type=options.type), surface_for(flight, options)
    layout = LAYOUTS[options.layout](
        out, flight, storage, res, options.metadata, options.type, feathered=options.feather > 0
    )
    side_px = tile_pixels(layout.tile_size(options.tile_size), res)
    ground = shapely.union_all([source.footprint for source in flight.sources])
    if options.area and not (ground := ground & read_area(options.area, flight.crs)).area:
        raise InputError(f"{options.area} touches no frame; check its CRS.")
    grids, vrt = tiles_over(ground, side_px, res), layout.folder / VRT

    inputs = [*geometry_files(geometry, flight.sources), *(s.path for s in flight.sources)]
    inputs += filter(
        None,
        (options.seamlines, options.buildings, options.bridges, options.area, options.metadata),
    )
    described = describe(inputs)
    job = job_id(asdict(geometry), asdict(output), asdict(options), described)
    _clear_the_way(out, [], inputs, job, overwrite)
    plan = plan_block(flight, res, output, options, workers)
    parts = _seam_pieces(flight, plan, grids)
    tiles = {layout.path(grid, parts): grid for grid in grids}
    kept, stale = _clear_the_way(out, list(tiles), inputs, job, overwrite)
    notes = [*flight.notes, *_balance_notes(plan)]
    if surface and surface.steep and not options.dsm:
        notes.append("No buildings are given, so --dtm is taken as a surface model.")
    if (
        options.seamlines
        and (bare := (ground - shapely.union_all(plan.parts)).area / ground.area) > 0.02
    ):
        notes.append(f"The seam polygons leave out {100 * bare:.0f} % of the ground.")

    def log(state: str, paths: Sequence[Path]) -> None:
        write_log(
            out / LOG,
            "produce",
            [geometry, replace(output, res=res), replace(options, tile_size=side_px * res)],
            job=job,
            state=state,
            notes=notes,
            tone=plan.tone and asdict(plan.tone),
            inputs=described,
            frames=[frame_facts(source) for source in flight.sources],
            outputs=[path.relative_to(out).as_posix() for path in paths],
        )

    with workplace(out) as scratch:
        for path in stale:
            path.unlink(missing_ok=True)
        gains = [out / GAINS / f"{source.id}.tif" for source in flight.sources]
        extras = [
            vrt,
            out / SEAMLINES,
            out / UNSEEN,
            *gains,
            *(path.with_suffix(".tfw") for path in tiles),
        ]
        log("running", [*tiles, *extras])
        own_gains = plan.balance.gains if plan.balance else [None] * len(gains)
        shares = list(zip(flight.sources, plan.parts, own_gains, strict=True))
        wanted = {path: tile for path, tile in tiles.items() if path not in kept}
        recipe = Recipe(
            shares, res, output.interp, options, plan.tone, surface, replace(storage, job=job)
        )
        unseen = Unseen(ground & shapely.union_all(plan.parts), res) if options.type > 1 else None
        write_tiles(wanted, recipe, scratch, workers, unseen)

        made = {path: tile for path, tile in tiles.items() if path.exists()}
        if not made:
            raise InputError("The seamlines and the area leave no ground to produce.")
        for path, tile in made.items():
            atomic.write_text(path.with_suffix(".tfw"), world_file_text(tile.transform))
        if unseen:
            for path in kept:
                unseen.add_file(path, tiles[path])
            notes.append(unseen.write(out / UNSEEN, made.values(), flight.crs))
        pieces = _seam_pieces(flight, plan, list(made.values()))
        write_seamlines(out / SEAMLINES, pieces, flight.crs)
        if split := [str(piece.frame) for piece in pieces if piece.geometry.geom_type != "Polygon"]:
            notes.append(f"These frames supply several separate parts: {listed(split)}.")
        for path, gain in zip(gains, plan.balance.gains if plan.balance else (), strict=False):
            keep_out_of_deliveries(path.parent)
            write_floats(path, gain.values, gain.grid.transform, flight.crs)
        described_in, remarks = layout.describe(made, pieces)
        extras += described_in
        notes += remarks
        write_vrt(vrt, {p: (t.transform, side_px) for p, t in made.items()}, storage)
        log("complete", [*made, *(path for path in extras if path.exists())])
    return Made(tuple(made), len(kept), tuple(notes), vrt)


def _clear_the_way(
    out: Path, tiles: list[Path], inputs: list[Path], job: str, overwrite: bool
) -> tuple[set[Path], list[Path]]:
    """The tiles to keep from an interrupted run, and an earlier run's files to remove."""
    earlier: dict[str, Any] = {}
    with suppress(InputError, TypeError, ValueError):
        earlier = dict(read_json(out / LOG))
    listed_before = [out / str(name) for name in earlier.get("outputs", [])]
    old = [path for path in listed_before if path.resolve().is_relative_to(out.resolve())]
    extras = [out / LOG, out / VRT, out / SEAMLINES]
    kept = already_made(dict.fromkeys(tiles, job), inputs, overwrite)
    if {path.resolve() for path in inputs} & {path.resolve() for path in (*old, *extras)}:
        raise InputError(f"An input is among the files in {out} that would be replaced; move it.")
    if overwrite:
        return kept, [*old, *tiles]
    done = earlier.get("state") == "complete" and all(path.exists() for path in old)
    in_the_way = [path for path in dict.fromkeys((*old, *extras)) if path.exists()]
    if in_the_way and (done or earlier.get("job") != job):
        raise exists_error(in_the_way)
    return kept, []


def _seam_pieces(flight: Flight, plan: BlockPlan, tiles: list[Grid]) -> list[SeamPiece]:
    """Each frame's part, cut to the ground that the tiles hold."""
    imaged = shapely.union_all([source.footprint for source in flight.sources])
    imaged &= shapely.union_all([tile.box for tile in tiles])
    pieces = []
    for source, part in zip(flight.sources, plan.parts, strict=True):
        crumb = (3 * tiles[0].res) ** 2
        polygons = [p for p in shapely.get_parts(part & imaged) if p.area > crumb]
        if polygons:
            pieces.append(SeamPiece(shapely.union_all(polygons), source.id, source.time))
    return pieces


def _balance_notes(plan: BlockPlan) -> list[str]:
    if plan.balance is None:
        return ["Colours are not balanced."]
    before, after = plan.balance.difference_before, plan.balance.difference_after
    notes = [
        f"Balancing takes the mean grey difference in overlaps from {before:.1f} to {after:.1f}."
    ]
    if spot := plan.balance.hot_spot:
        azimuth = math.degrees(math.atan2(*spot)) % 360
        notes.append(f"A hot spot is corrected, towards an azimuth of {azimuth:.0f}°.")
    return notes
