"""The decisions for a whole block, made on previews: agreement, balance and seamlines."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import shapely

from qc.engine.agreement import gross_disagreement
from qc.engine.balance import Balance, balance
from qc.engine.finish import ToneCurve, scaled
from qc.engine.given_seams import given_parts
from qc.engine.previews import make_preview, overlapping_pairs, preview_cell
from qc.engine.seams import find_seams
from qc.formats.vectors import read_features
from qc.measure.flight.frames import Flight
from qc.produce.output import Output, tone_for
from qc.runtime.workers import Workers
from rules.errors import InputError


@dataclass(frozen=True)
class Mosaicking:
    """How sources become tiles."""

    tile_size: float | None = None
    feather: int = 8
    seamlines: Path | None = None
    buildings: Path | None = None
    area: Path | None = None
    balance: bool = True
    shading: bool = True
    force: bool = False
    layout: str | None = None
    metadata: Path | None = None
    type: int = 1  # Geoforum 3.5
    bridges: Path | None = None
    dsm: Path | None = None


@dataclass(frozen=True)
class BlockPlan:
    """Each source's part of the mosaic, and how its values are changed."""

    parts: list[shapely.Geometry]
    balance: Balance | None
    tone: ToneCurve | None


def plan_block(
    flight: Flight, res: float, output: Output, options: Mosaicking, workers: Workers
) -> BlockPlan:
    """Nothing here depends on the tile size or the number of workers."""
    sources = flight.sources
    parts = given_parts(options.seamlines, sources) if options.seamlines else None
    buildings = read_features(options.buildings, flight.crs) if options.buildings else []
    cell, previews = preview_cell(sources, res), []
    with workers.progress("Previews", len(sources), " frames") as advance:
        for preview in workers.run(partial(make_preview, source, cell) for source in sources):
            previews.append(preview)
            advance(1)
    pairs = overlapping_pairs(sources)
    if not options.force and (problem := gross_disagreement(previews, pairs)):
        raise InputError(f"{problem} --force goes on regardless.")

    if balanced := balance(previews, pairs, options.balance, options.shading):
        for index, (preview, gain) in enumerate(zip(previews, balanced.gains, strict=True)):
            previews[index] = replace(preview, pixels=scaled(preview.pixels, gain.on(preview.grid)))
    if parts is None:
        parts = find_seams(previews, options.feather * res / 2, [b.geometry for b in buildings])
    return BlockPlan(parts, balanced, tone_for(flight, output, lambda: previews))
