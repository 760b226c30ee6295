"""Everything about a mosaic that is settled before any frame is decoded."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import shapely

from qc.engine.grid import Grid
from qc.engine.surface import Surface
from qc.engine.tiling import tile_pixels, tiles_over
from qc.formats.ortho_writer import Storage
from qc.formats.vectors import read_area
from qc.measure.flight.frames import Flight, FlightGeometry, find_images, load_flight
from qc.produce.layouts import LAYOUTS
from qc.produce.layouts.plain import PlainLayout
from qc.produce.log import file_facts, geometry_files
from qc.produce.options import MosaicOptions, OrthoOptions, resolution_for, storage_for
from qc.produce.resume import job_id
from qc.produce.true_ortho import surface_for
from qc.runtime.workers import Workers
from rules.errors import InputError


@dataclass(frozen=True)
class MosaicJob:
    """What was asked for, and what follows from it. Only a run with the same `id` resumes it."""

    id: str
    out: Path
    geometry: FlightGeometry
    ortho: OrthoOptions
    options: MosaicOptions
    inputs: list[Path]
    input_facts: list[dict[str, Any]]
    flight: Flight
    surface: Surface | None
    res: float
    storage: Storage
    layout: PlainLayout
    ground: shapely.Geometry
    tile_px: int
    grids: list[Grid]  # one for each tile


def prepare_job(
    frames: Sequence[Path],
    out: Path,
    geometry: FlightGeometry,
    ortho: OrthoOptions,
    options: MosaicOptions,
    workers: Workers,
) -> MosaicJob:
    """Read the inputs, and refuse options that do not fit them. Nothing is written."""
    geometry = replace(geometry, dtm=options.dsm or geometry.dtm)
    flight = load_flight(find_images(frames, ortho.bands, out, workers), geometry, workers)
    flight = replace(flight, crs=LAYOUTS[options.layout].crs_for(flight.crs))
    res = resolution_for(flight, ortho.res)
    storage = replace(storage_for(flight, ortho), ortho_type=options.type)
    surface = surface_for(flight, options)
    layout = LAYOUTS[options.layout](out, flight, storage, res, options)
    tile_px = tile_pixels(layout.tile_size(), res)
    ground = _ground(flight, options.area)
    grids = tiles_over(ground, tile_px, res)
    inputs = _inputs(geometry, flight, options)
    input_facts = file_facts(inputs)
    return MosaicJob(
        id=job_id(asdict(geometry), asdict(ortho), asdict(options), input_facts),
        out=out,
        geometry=geometry,
        ortho=ortho,
        options=options,
        inputs=inputs,
        input_facts=input_facts,
        flight=flight,
        surface=surface,
        res=res,
        storage=storage,
        layout=layout,
        ground=ground,
        tile_px=tile_px,
        grids=grids,
    )


def _ground(flight: Flight, area: Path | None) -> shapely.Geometry:
    if area is None:
        return flight.footprint
    ground = flight.footprint & read_area(area, flight.crs)
    if not ground.area:
        raise InputError(f"{area} touches no frame; check its CRS.")
    return ground


def _inputs(geometry: FlightGeometry, flight: Flight, options: MosaicOptions) -> list[Path]:
    optional = [
        options.seamlines,
        options.buildings,
        options.bridges,
        options.area,
        options.metadata,
    ]
    return [
        *geometry_files(geometry, flight.sources),
        *(source.path for source in flight.sources),
        *(path for path in optional if path),
    ]
