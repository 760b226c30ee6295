"""The first look at a lot: every file's header, and which files are tiles."""

import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from qc.formats.crs import parse_crs
from qc.formats.delivery import TileFile
from qc.formats.header import read_header
from qc.formats.raster import UnreadableError
from qc.formats.stamp import Stamp, stamp_of
from qc.measure.pixels.coverage import placement_of
from qc.runtime.workers import Workers
from rules.evidence.header import BandLayout, Crs
from rules.evidence.lot import commonest
from rules.evidence.tile import TileEvidence
from rules.result import FileRecord
from rules.specs.model import Inputs

_HEIGHTS = {"dtm", "dem", "dsm", "dhm"}
_PICTURES = {"preview", "thumb", "thumbnail", "quicklook", "overview", "logo", "index"}
_NAMED_ASIDE = {*_HEIGHTS, *_PICTURES, "mask", "density"}


@dataclass(frozen=True)
class Tile:
    """A file, its state when its header was read, and the evidence so far."""

    file: TileFile
    stamp: Stamp | None
    stamped_ns: int
    evidence: TileEvidence


@dataclass(frozen=True)
class Survey:
    """The tiles of a lot, placed in its CRS."""

    tiles: tuple[Tile, ...]
    crs: Crs | None
    passed_over: tuple[FileRecord, ...]


def open_tiles(files: Sequence[TileFile], inputs: Inputs, workers: Workers) -> list[Tile]:
    """Read the header of every file."""
    tiles, bands, crs = [], inputs.bands, parse_crs(inputs.crs) if inputs.crs else None
    with workers.progress("Reading headers", len(files), " files") as advance:
        for tile in workers.run(partial(_open, file, bands, crs) for file in files):
            tiles.append(tile)
            advance(1)
    return tiles


def _open(file: TileFile, bands: BandLayout | None, crs: Crs | None) -> Tile:
    now, stamp = time.time_ns(), stamp_of(file.path)
    evidence = TileEvidence(file.name, modified_ns=stamp.modified_ns if stamp else 0)
    try:
        evidence = replace(evidence, known_header=read_header(file, bands, crs))
    except UnreadableError as error:
        evidence = replace(evidence, failure=error.failure)
    return Tile(file, stamp, now, evidence)


def _terrain_role(tile: Tile) -> str | None:
    header = tile.evidence.known_header
    if re.search(r"_density_\d+$", tile.file.path.stem.lower()):
        return "a point density image"
    return (
        "not heights" if header and header.bands.layout != "pan" and not tile.file.named else None
    )


def survey(opened: Sequence[Tile], terrain: bool = False) -> Survey:
    """Set side rasters apart, and place the rest. With `terrain`, the tiles are the heights."""
    placed_suffixes = {
        tile.file.path.suffix.lower()
        for tile in opened
        if (header := tile.evidence.known_header)
        and header.transform
        and not _side_role(tile, None)
    }
    roles = [_side_role(tile, placed_suffixes) if placed_suffixes else None for tile in opened]
    # A file in the very shape of the grey tiles is one of them, whatever its pixel type.
    shapes = {_shape(tile) for tile, role in zip(opened, roles, strict=True) if role is None}
    roles = [
        None if role and _shape(tile) in shapes and not _words(tile) & _NAMED_ASIDE else role
        for tile, role in zip(opened, roles, strict=True)
    ]
    roles = [_terrain_role(tile) for tile in opened] if terrain else roles
    tiles = [tile for tile, role in zip(opened, roles, strict=True) if role is None]
    crs = commonest(tile.evidence.header.crs for tile in tiles if tile.evidence.known_header)

    def placed(tile: Tile) -> Tile:
        header = tile.evidence.known_header
        placement = placement_of(header, crs) if header else None
        return replace(tile, evidence=replace(tile.evidence, placement=placement))

    passed_over = (
        FileRecord(path=tile.file.name, role=role)
        for tile, role in zip(opened, roles, strict=True)
        if role
    )
    return Survey(tuple(map(placed, tiles)), crs, tuple(passed_over))


def _words(tile: Tile) -> set[str]:
    return set(re.split(r"[^a-z]+", tile.file.path.stem.lower()))


def _shape(tile: Tile) -> object:
    header = tile.evidence.known_header
    return header and (header.bands.layout, header.width, header.height, header.pixel_size_m)


def _side_role(tile: Tile, placed_suffixes: set[str] | None) -> str | None:
    """Why a raster found in a folder is no tile. A file that cannot be opened stays a tile."""
    header, suffix = tile.evidence.known_header, tile.file.path.suffix.lower()
    if tile.file.named or header is None:
        return None
    words = _words(tile)
    grey = header.bands.layout == "pan"
    if grey and (not header.bands.measurable or words & _HEIGHTS):
        return "a height model"
    if re.search(r"_density_\d+$", tile.file.path.stem.lower()):
        return "a point density image"
    if (grey or header.bands.palette) and "mask" in words:
        return "a mask"
    if header.transform is None and header.world_file is None and placed_suffixes is not None:
        other_kind = header.driver in ("JPEG", "PNG") and suffix not in placed_suffixes
        if other_kind or words & _PICTURES:
            return "a picture without georeferencing"
    return None
