"""Gathering a delivery's own metadata, and what follows from it: seams, times and coverage."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import shapely

from qc.formats.delivery import TileFile
from qc.formats.documents import read_document, read_metadata, read_tab
from qc.formats.orientation import frame_key
from qc.formats.raster import UnreadableError
from qc.formats.seamlines import SeamPiece
from qc.formats.times import is_assumed, parse_time
from qc.formats.vrt import read_listing
from qc.measure.flight.sun import local_readings, sun_over
from qc.measure.pixels.heights import density_shares
from qc.runtime.workers import Workers
from qc.workflows.survey import Survey, Tile
from rules.evidence.documents import Document, Item
from rules.evidence.flight import Exposure, Figure
from rules.evidence.lot import LotEvidence
from rules.specs.model import Inputs

SWEDISH_KINDS = ("ortofoto", "flygbild", "uttag")


def with_documents(survey: Survey, terrain: bool, workers: Workers) -> Survey:
    """Read the side files of every tile."""

    @cache
    def listing(folder: Path) -> dict[str, Path]:
        return {path.name.lower(): path for path in folder.iterdir()} if folder.is_dir() else {}

    def documented(tile: Tile) -> Tile:
        path, stem = tile.file.path, tile.file.path.stem.lower()
        beside = listing(path.parent)
        near = listing(beside.get("metadata", path.parent))
        base, _, year = stem.rpartition("_")
        documents = {}
        for kind in () if terrain else SWEDISH_KINDS:
            if found := near.get(f"{base}_{kind}_{year}.json") or near.get(f"{stem}_{kind}.json"):
                documents[kind] = read_document(found)
        evidence = tile.evidence
        if terrain:
            if found := beside.get(f"{stem}.json"):
                documents["terrain"] = read_document(found)
            pattern = rf"{re.escape(base)}_density_\d+\.tiff?"
            if image := next(
                (file for name, file in beside.items() if re.fullmatch(pattern, name)), None
            ):
                world = beside.get(f"{image.stem.lower()}.tfw")
                evidence = replace(evidence, density=_density(TileFile(image, image.name, world)))
        tab = beside.get(f"{stem}.tab")
        return replace(
            tile,
            evidence=replace(evidence, documents=documents, tab=read_tab(tab) if tab else None),
        )

    return replace(
        survey, tiles=tuple(workers.run(partial(documented, tile) for tile in survey.tiles))
    )


def _density(file: TileFile) -> dict[str, float] | str:
    try:
        return density_shares(file) if file.world_file else f"{file.name} has no world file."
    except UnreadableError as error:
        return f"{file.name}: {error.failure.reason}"


def gather_documents(
    lot: LotEvidence, survey: Survey, inputs: Inputs
) -> tuple[LotEvidence, list[SeamPiece], list[str]]:
    """Add the lot's own files. Returns the seam polygons of its metadata too, and notes."""
    tiles = {tile.file.path: tile.file.name for tile in survey.tiles}
    folders = dict.fromkeys(folder for path in tiles for folder in path.parents[:2])

    def first(name: str) -> Path | None:
        spellings = name, name.upper(), f"{Path(name).stem}{Path(name).suffix.upper()}"
        paths = (folder / spelling for folder in folders for spelling in spellings)
        return next((path for path in paths if path.is_file()), None)

    vrt, index = first("mosaik.vrt"), first("leverans.json")
    lot = replace(
        lot,
        folders={name: path.parts[-3:-1] for path, name in tiles.items()},
        listing=read_listing(vrt, tiles) if vrt else None,
        index=read_document(index) if index else None,
        metadata=read_metadata(inputs.metadata) if inputs.metadata else None,
    )
    frames = [(tile, tile.documents.get("flygbild", Document(""))) for tile in lot.tiles]
    items = [
        (item, shape)
        for tile, document in frames
        for item in document.items
        if item.geometry
        and tile.footprint
        and (shape := shapely.make_valid(item.geometry).buffer(0) & tile.footprint).area
    ]
    if not items:
        return lot, [], []
    pieces = [
        SeamPiece(shape.buffer(0), _name(item), parse_time(item.fields.get("tidpunkt")))
        for item, shape in items
    ]
    notes = ["Seam polygons and times are taken from the flygbild files."]
    if not lot.exposures:
        lot = replace(
            lot, exposures=tuple({_name(i): _declared(i, shape) for i, shape in items}.values())
        )
    if lot.area is None and all(document.items for _, document in frames):
        outlines = shapely.get_exterior_ring(
            shapely.get_parts(shapely.union_all([p.geometry for p in pieces]))
        )
        span = next(tile.pixel_span for tile in lot.tiles if tile.footprint)
        lot = replace(
            lot, area=shapely.union_all(shapely.polygons(outlines)).buffer(-2 * span, 1) or None
        )
        notes.append("The coverage is taken from the flygbild files, as no area is given.")
    return lot, pieces, notes


def _name(item: Item) -> str:
    return str(item.fields.get("bildidentitet", "unnamed"))


def _declared(item: Item, shape: shapely.Geometry) -> Exposure:
    def figure(key: str) -> Figure | None:
        return None if (value := item.number(key)) is None else Figure(value, declared=True)

    return Exposure(
        id=_name(item),
        centre=shape.centroid.coords[0],
        time=parse_time(item.fields.get("tidpunkt")),
        gsd_m=figure("markupplosning"),
        end_lap=figure("bildoverlapp"),
        side_lap=figure("strakoverlapp"),
        declared_sun_elevation=item.number("solhojd"),
    )


def with_sun(lot: LotEvidence, pieces: Sequence[SeamPiece]) -> LotEvidence:
    """Take missing times from the seam polygons, and work out the sun for every frame."""
    timed = {
        frame_key(p.frame or f"part {n}"): p for n, p in enumerate(pieces, 1) if p.geometry.area
    }
    exposures = list(lot.exposures)
    if not exposures and any(piece.time for piece in timed.values()):
        exposures = [
            Exposure(p.frame or name, p.geometry.centroid.coords[0]) for name, p in timed.items()
        ]
    for index, exposure in enumerate(exposures):
        piece = timed.get(frame_key(exposure.id))
        if time := exposure.time or (piece.time if piece else None):
            exposures[index] = exposure = replace(exposure, time=time)
            if crs := lot.crs:
                others = local_readings(time, exposure.centre, crs) if is_assumed(time) else []
                others += [piece.time] if piece and piece.time else []
                own, *rest = (sun_over(t, exposure.centre, crs)[0] for t in (time, *others))
                exposures[index] = replace(
                    exposure, sun_elevation=own, other_sun_elevations=tuple(rest)
                )
    return replace(lot, exposures=tuple(exposures))


def declared_terrain_error(paths: Sequence[Path]) -> float | None:
    """The worst vertical accuracy in the metadata of a Swedish terrain delivery, if all have it."""
    documents = [read_document(path.with_suffix(".json")) for path in paths]
    errors = [
        item.number("lagesosakerhethojd") for document in documents for item in document.items
    ]
    known = [error for error in errors if error is not None]
    return (
        max(known)
        if known and len(known) == len(errors) and all(d.items for d in documents)
        else None
    )
