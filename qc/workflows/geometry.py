"""Gathering the evidence on geometry that needs more than one pass: seams and a reference."""

import tempfile
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import shapely
from pydantic import TypeAdapter

from qc.engine.sources import Source, place_ortho
from qc.formats.checksum import glance_at
from qc.formats.seamlines import SeamPiece, read_seamlines
from qc.formats.stamp import stamp_of
from qc.formats.vectors import extent_text, read_features
from qc.measure.flight.frames import Geometry, find_images, load_flight, refuse, with_poses
from qc.measure.ground import fields
from qc.measure.imagery import Imagery
from qc.measure.matching import SEARCH
from qc.measure.points import automatic as reference
from qc.measure.seams.borders import borders_of, midlines, named_pieces, unexplained
from qc.measure.seams.stations import measure_seam
from qc.runtime.workers import Workers
from qc.workflows.cache import EvidenceCache
from qc.workflows.survey import Tile
from rules.errors import ElsewhereError, InputError
from rules.evidence.histogram import Histogram
from rules.evidence.lot import LotEvidence
from rules.evidence.points import CheckPoint, CheckPoints
from rules.evidence.seams import Seam, Seams
from rules.evidence.tile import TileEvidence
from rules.specs.model import Inputs
from rules.wording import number

T = TypeVar("T")
Contrast = tuple[float, float, float]
Match = tuple[bool, tuple[float, float] | None]

_LEAST_MATCHED_PERCENT, _FEWEST_MATCHES = 20, 10
_BATCH = 25


@dataclass(frozen=True)
class Counterparts:
    """What a lot is compared with. It is all read before any pixel is."""

    pieces: Sequence[SeamPiece] = ()
    sources: Sequence[Source] = ()
    reference: Sequence[Source] = ()
    buildings: tuple[shapely.Geometry, ...] | None = None
    parcels: tuple[shapely.Geometry, ...] | None = None


def load_counterparts(inputs: Inputs, lot: LotEvidence, workers: Workers) -> Counterparts:
    """Read the seamlines and buildings, and place the sources and the reference."""
    frames = [tile.footprint for tile in lot.tiles if tile.footprint]

    def on_the_lot(path: Path, shapes: Sequence[shapely.Geometry]) -> None:
        if frames and not shapely.STRtree(frames).query(shapely.envelope(shapes)).size:
            spans = (extent_text(tuple(shapely.total_bounds(own))) for own in (shapes, frames))
            raise ElsewhereError(
                "{} touches no tile. It spans {}, and the tiles {}.".format(path, *spans)
            )

    def orthophotos(path: Path) -> list[Source]:
        images = find_images([path], None, None, workers)
        refuse([f"{file.path} is not georeferenced." for file, h in images if h.transform is None])
        return [place_ortho(file.path, header, lot.crs, outlined=False) for file, header in images]

    pieces, sources, references, buildings = list[SeamPiece](), list[Source](), list[Source](), None
    if inputs.seamlines:
        pieces = read_seamlines(inputs.seamlines, lot.crs)
        on_the_lot(inputs.seamlines, [piece.geometry for piece in pieces])
    if inputs.sources and inputs.camera and lot.crs:
        geometry = Geometry(
            inputs.camera, inputs.orientation, inputs.dtm, lot.crs.wkt, inputs.angles
        )
        if images := with_poses(find_images([inputs.sources], None, None, workers), geometry):
            sources = list(load_flight(images, geometry, workers).sources)
    if inputs.sources:
        sources = sources or orthophotos(inputs.sources)
        on_the_lot(inputs.sources, [source.footprint for source in sources])
    if inputs.reference:
        references = orthophotos(inputs.reference)
        on_the_lot(inputs.reference, [source.footprint for source in references])
    if inputs.buildings:
        buildings = tuple(
            shapely.make_valid([f.geometry for f in read_features(inputs.buildings, lot.crs)])
        )
    parcels = None
    if inputs.parcels:
        shapes = shapely.get_parts(
            shapely.make_valid([f.geometry for f in read_features(inputs.parcels, lot.crs)])
        )
        if not (parcels := tuple(shape for shape in shapes if shape.area)):
            raise InputError(f"{inputs.parcels} holds no polygon.")
        on_the_lot(inputs.parcels, parcels)
    return Counterparts(pieces, sources, references, buildings, parcels)


def _refuse_own(reference: Sequence[Source], paths: Sequence[Path]) -> None:
    """A lot that is matched against itself has no error."""
    glances = {glance_at(source.path): source for source in reference}
    for path in paths:
        if twin := glances.get(glance_at(path)):
            raise InputError(f"The reference {twin.path} is the tile {path.name} itself.")


def measure_geometry(
    lot: LotEvidence,
    tiles: Sequence[Tile],
    given: Counterparts,
    workers: Workers,
    store: EvidenceCache,
) -> tuple[LotEvidence, list[str]]:
    """Add seams and matched points to a lot whose pixels have been measured."""
    paths = {tile.file.name: tile.file.path for tile in tiles}
    seen = [tile for tile in lot.tiles if tile.known_pixels and tile.footprint]
    if not seen or not (
        given.pieces or given.sources or given.reference or given.parcels or lot.exempt
    ):
        return lot, []
    own = [place_ortho(paths[tile.name], tile.header, lot.crs, outlined=False) for tile in seen]
    ground = shapely.union_all(
        [t.footprint.buffer(t.pixel_span / 100, 1) for t in seen if t.footprint]
    )
    facts = [(t.sha256, tuple(t.placement or ()), t.header.bands, t.pixels.voids) for t in seen]
    memory = _Memory(store, list(zip(own, facts, strict=True)))
    notes: list[str] = []
    with tempfile.TemporaryDirectory(prefix="orthoqc-") as folder:
        job = _Job(lot, own, ground, Path(folder), workers, memory, notes)
        if given.pieces or given.sources:
            lot = replace(lot, known_seams=_seams(job, given))
        if given.reference:
            _refuse_own(given.reference, [paths[tile.name] for tile in seen])
            matched = _match_reference(job, given.reference)
            lot = replace(lot, reference=matched)
        if given.parcels:
            lot = replace(lot, field_contrasts=_field_contrasts(job, seen, given.parcels))
        if given.sources:
            lot = replace(lot, blur_against_sources=_blur_pair(job, given.sources))
        if lot.exempt and lot.known_block:
            lot = replace(
                lot, known_block=replace(lot.known_block, exempt=_exempt_tones(job, paths))
            )
    return lot, notes


class _Memory:
    """The cache, for results that depend on whatever images lie under some ground."""

    def __init__(self, store: EvidenceCache, tiles: list[tuple[Source, object]]) -> None:
        self._store, self._tiles = store, tiles
        self._tree = shapely.STRtree([source.footprint for source, _ in tiles])

    def recall(
        self,
        kind: Any,
        where: shapely.Geometry,
        what: object,
        others: Sequence[Source],
        make: Callable[[], T],
    ) -> T:
        tiles = [self._tiles[index][1] for index in sorted(self._tree.query(where))]
        near = [_identity(source) for source in others if source.footprint.intersects(where)]
        adapter = _adapter(kind)
        stored = self._store.remembered((what, tiles, near), lambda: adapter.dump_json(make()))
        return adapter.validate_json(stored)


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _identity(source: Source) -> object:
    frame, files = (
        source.frame,
        [path for path, *_ in source.terrain.files] if source.terrain else [],
    )
    pose = frame and (frame.camera, frame.position, frame.to_camera.tolist())
    stamps = [stamp_of(path) for path in (source.path, *files)]
    return source.id, stamps, pose, tuple(source.header.transform or ()), source.nodata


@dataclass(frozen=True)
class _Job:
    lot: LotEvidence
    tiles: list[Source]
    ground: shapely.Geometry
    scratch: Path
    workers: Workers
    memory: _Memory
    notes: list[str]


def _seams(job: _Job, given: Counterparts) -> Seams:
    span, pixel_m = job.lot.coverage.pixel_span, job.lot.usual_pixel_m or 1.0
    if not given.pieces:
        job.notes.append("No seamlines are given, so the sources are compared midway between them.")
    pieces = named_pieces(given.pieces or midlines(given.sources))
    dry = job.ground - job.lot.exempt.get("water", shapely.Polygon())
    borders, seams = borders_of(pieces, dry, span), []
    with (
        closing(Imagery(job.tiles, pixel_m, job.scratch)) as mosaic,
        closing(Imagery(given.sources, pixel_m, job.scratch)) as sources,
        job.workers.progress("Seams", len(borders), " seams") as advance,
    ):
        tasks = (
            partial(
                job.memory.recall,
                Seam,
                shapely.MultiLineString(border.lines).envelope.buffer(128 * span, 1),
                (border.name, [line.wkb_hex for line in border.lines], span),
                given.sources,
                partial(measure_seam, border, mosaic, sources if given.sources else None, span),
            )
            for border in borders
        )
        for seam in job.workers.run(tasks):
            seams.append(seam)
            advance(1)
    if (water := job.lot.exempt.get("water")) and water.intersects(job.ground):
        job.notes.append("Seams on exempt water are not measured.")
    imaged = dry & (job.lot.extent or dry)
    doubt = unexplained(pieces, borders, imaged, given.sources, span) if given.pieces else None
    return Seams(tuple(seams), tuple(pieces), given.buildings, doubt)


def _match_reference(job: _Job, sources: Sequence[Source]) -> CheckPoints:
    """Points whose residuals are relative to the reference. They match at the coarser pixel."""
    pixel_m = job.lot.usual_pixel_m or 1.0
    coarser_m = float(f"{max(pixel_m, *(source.gsd_m for source in sources)):.6g}")
    span = float(f"{job.lot.coverage.pixel_span * coarser_m / pixel_m:.6g}")
    shared = job.ground.buffer(SEARCH * span, 1) & shapely.union_all([s.footprint for s in sources])
    places = reference.candidates(shared, len(job.tiles), span) if shared.area else []
    matches: list[Match] = []
    with (
        closing(Imagery(job.tiles, coarser_m, job.scratch)) as lot,
        closing(Imagery(sources, coarser_m, job.scratch)) as other,
        job.workers.progress("Matching", len(places), " points") as advance,
    ):

        def batch(points: list[tuple[float, float]]) -> list[Match]:
            where = shapely.multipoints(points).envelope.buffer(400 * span, 1)
            make = partial(
                list[Match],
                (reference.residual_at(p, lot, other, span, job.lot.usual_grid) for p in points),
            )
            return job.memory.recall(list[Match], where, (points, span), sources, make)

        batches = (partial(batch, places[i : i + _BATCH]) for i in range(0, len(places), _BATCH))
        for found in job.workers.run(batches):
            matches += found
            advance(len(found))

    seen = [tile for tile in job.lot.tiles if tile.known_pixels and tile.footprint]
    frames = shapely.STRtree([tile.footprint for tile in seen])
    points: list[CheckPoint] = []
    for place, (_, residual) in zip(places, matches, strict=True):
        if residual:
            tile = seen[frames.nearest(shapely.Point(place))]
            dx, dy = (r * m for r, m in zip(residual, tile.header.metres_per_unit, strict=True))
            points.append(
                CheckPoint(f"R{len(points) + 1}", round(dx, 4), round(dy, 4), *place, tile.name)
            )
    tried = sum(attempted for attempted, _ in matches)
    share = 100 * len(points) / max(tried, 1)
    job.notes.append(
        f"Against the reference, {len(points)} of {tried} points matched ({number(share)} %)."
    )
    if len(points) < _FEWEST_MATCHES or share < _LEAST_MATCHED_PERCENT:
        points = []
    return CheckPoints(tuple(points), matched_percent=share)


def _field_contrasts(
    job: _Job, tiles: Sequence[TileEvidence], parcels: Sequence[shapely.Geometry]
) -> dict[str, list[Contrast]]:
    tree, exempt = shapely.STRtree(parcels), shapely.union_all(list(job.lot.exempt.values()))
    with closing(Imagery(job.tiles, job.lot.usual_pixel_m or 1.0, job.scratch)) as imagery:

        def of(tile: TileEvidence) -> list[Contrast]:
            what = (
                tile.name,
                [shape.wkb_hex for shape in tree.geometries[sorted(tree.query(tile.footprint))]],
            )
            make = partial(fields.border_contrasts, tile, tree, imagery)
            found = job.memory.recall(list[Contrast], tile.footprint, what, (), make)
            return [place for place in found if not shapely.contains_xy(exempt, *place[:2])]

        results = job.workers.run(partial(of, tile) for tile in tiles)
        return {tile.name: found for tile, found in zip(tiles, results, strict=True)}


def _blur_pair(job: _Job, sources: Sequence[Source]) -> tuple[float, float] | None:
    span, pixel_m = job.lot.coverage.pixel_span, job.lot.usual_pixel_m or 1.0
    lattice = reference.candidates(job.ground, 1, span)
    places = lattice[:: max(len(lattice) // 30, 1)]
    bits = job.lot.known_block.bits if job.lot.known_block else 8
    with (
        closing(Imagery(job.tiles, pixel_m, job.scratch, "nearest")) as mosaic,
        closing(Imagery(sources, pixel_m, job.scratch, "lanczos")) as others,
    ):
        make = partial(fields.blur_pair, places, mosaic, others, span, bits)
        return job.memory.recall(
            tuple[float, float] | None, job.ground, ("blur", bits), sources, make
        )


def _exempt_tones(job: _Job, paths: dict[str, Path]) -> Histogram:
    ground = job.lot.exempt["water"] | job.lot.exempt["snow"]
    tasks = (
        partial(
            job.memory.recall,
            Histogram,
            t.footprint,
            (t.name, part.wkb_hex),
            (),
            partial(fields.intensity_under, paths[t.name], t, part),
        )
        for t in job.lot.measured
        if t.footprint and (part := ground & t.footprint).area
    )
    return sum(job.workers.run(tasks), Histogram.of(np.zeros(0)))
