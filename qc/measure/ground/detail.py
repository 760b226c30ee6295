"""Looking again at field borders, at the sources' detail, and at exempt ground."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import shapely

from qc.engine.sources import Source
from qc.measure.delivered import Delivered, opened
from qc.measure.ground import fields
from qc.measure.points.automatic import candidates
from qc.runtime.run import Run
from rules.evidence.histogram import Histogram
from rules.evidence.subjects import Contrast, DetailFacts
from rules.evidence.tile import TileEvidence

Regions = Mapping[str, shapely.Geometry]
_BLUR_PLACES = 30


def measure_detail(
    delivered: Delivered,
    parcels: Sequence[shapely.Geometry],
    sources: Sequence[Source],
    exempt: Regions,
    run: Run,
) -> DetailFacts:
    """Each figure needs its own input, and is None without it."""
    if not delivered.tiles:
        return DetailFacts()
    return DetailFacts(
        field_contrasts=_field_contrasts(delivered, parcels, exempt, run) if parcels else None,
        blur_against_sources=_blur_pair(delivered, sources) if sources else None,
    )


def _field_contrasts(
    delivered: Delivered, parcels: Sequence[shapely.Geometry], exempt: Regions, run: Run
) -> dict[str, list[Contrast]]:
    tree = shapely.STRtree(parcels)
    left_out = shapely.union_all(list(exempt.values()))
    with opened(delivered.sources, delivered.pixel_m) as imagery:

        def contrasts(tile: TileEvidence) -> list[Contrast]:
            near = tree.geometries[sorted(tree.query(tile.footprint))]
            found = delivered.recall(
                list[Contrast],
                partial(fields.border_contrasts, tile, tree, imagery),
                where=tile.footprint,
                terms=("fields", tile.name, [parcel.wkb_hex for parcel in near]),
            )
            return [own for own in found if not left_out.contains(shapely.Point(own[:2]))]

        results = run.workers.run(partial(contrasts, tile) for tile in delivered.tiles)
        return {tile.name: found for tile, found in zip(delivered.tiles, results, strict=True)}


def _blur_pair(delivered: Delivered, sources: Sequence[Source]) -> tuple[float, float] | None:
    lattice = candidates(delivered.ground, 1, delivered.span)
    places = lattice[:: max(len(lattice) // _BLUR_PLACES, 1)]
    with (
        opened(delivered.sources, delivered.pixel_m, "nearest") as mosaic,
        opened(sources, delivered.pixel_m, "lanczos") as frames,
    ):
        bits = delivered.pixels.bits
        return delivered.recall(
            tuple[float, float] | None,
            partial(fields.blur_pair, places, mosaic, frames, delivered.span, bits),
            where=delivered.ground,
            terms="blur",
            others=sources,
        )


def exempt_tones(delivered: Delivered, exempt: Regions, run: Run) -> Histogram | None:
    """The block's intensities on exempt water and snow."""
    if not (delivered.tiles and exempt):
        return None
    ground = exempt["water"] | exempt["snow"]

    def tones(tile: TileEvidence, part: shapely.Geometry) -> Histogram:
        return delivered.recall(
            Histogram,
            partial(fields.intensity_under, delivered.paths[tile.name], tile, part),
            where=tile.footprint,
            terms=("exempt", tile.name, part.wkb_hex),
        )

    placed = [tile for tile in delivered.pixels.tiles.measured if tile.footprint]
    parts = [(tile, ground & tile.footprint) for tile in placed]
    tasks = (partial(tones, tile, part) for tile, part in parts if part.area)
    return sum(run.workers.run(tasks), Histogram.of(np.zeros(0)))
