"""Recognising the rasters among the files that lack a tile's usual ending."""

import re
import sqlite3
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

from qc.formats.containers import (
    content_of_database,
    content_of_pdf,
    holds_a_ground_overlay,
    holds_other_rasters,
)
from qc.formats.envi import envi_header_of
from qc.formats.foreign import ARCHIVE, HEIGHT_FORMATS, PICTURE_FORMATS, ZARR_FILES, format_by_name
from qc.formats.height_grids import is_ascii_grid, open_erdas, starts_like_a_grid
from qc.formats.raster import UnreadableError, starts_like_a_raster
from qc.formats.world_file import world_suffixes
from rules.messages import term

# What a file is. All but a tile are passed over, and listed in these words.
TILE = "tile"
HEIGHTS = term("a height model")
PICTURE = term("a picture without georeferencing")
SPARE = term("an image without the ending of one")
_MAP = term("a map as PDF")
_PREVIEW = term("a preview")
_CLOSED = term("an archive that is not opened")
_UNKNOWN = term("a large file of an unknown kind")

HEIGHT_WORDS = frozenset({"dtm", "dem", "dsm", "dhm"})
PICTURE_WORDS = frozenset(
    {"preview", "thumb", "thumbnail", "quicklook", "overview", "logo", "index"}
)

_RARE_SUFFIXES = ("", ".btf", ".tf8", ".gtif", ".gtiff", ".geotiff", ".cog", ".jpx", ".jpf", ".j2c")
# Not worth opening, and a large lot has several for each tile.
_SIDE_SUFFIXES = frozenset(
    {".ovr", ".msk", ".aux", ".rrd", ".xml", ".json", ".prj", ".tab", ".tfw", ".jgw", ".wld"}
)
_CLOSED_SUFFIXES = (".7z", ".rar", ".zst")
# Vectors, tables and texts, which are no rasters at any size.
_KNOWN_SUFFIXES = re.compile(r"\.(shp|shx|dbf|fgb|gml|kml|geojson|ndjson|jsonl|csv|xlsx|docx|html)")
_LARGE_BYTES = 1 << 20  # a small tile

Names = Callable[[Path], Collection[str]]  # the lower-case names in a folder


def kind_of(path: Path, siblings: Names, all_names: Collection[str]) -> str | None:
    """`TILE`, or why the raster is none. None if the file is no raster.

    `all_names` are the lower-case names of every file in the delivery.
    """
    suffix = path.suffix.lower()
    if path.name in ZARR_FILES:
        return HEIGHTS if words_in(path.parent) & HEIGHT_WORDS else TILE
    if suffix in _SIDE_SUFFIXES:
        return None
    if suffix in _CLOSED_SUFFIXES:
        return _CLOSED
    name = format_by_name(path)
    if name is None and starts_like_a_raster(path):
        return TILE if suffix in _RARE_SUFFIXES else SPARE
    if name == ARCHIVE:
        return TILE if holds_other_rasters(path, all_names) else None
    if suffix in PICTURE_FORMATS:
        placing = [*world_suffixes(path), f"{suffix}.aux.xml", ".tab"]
        return TILE if _has_beside(path, placing, siblings) else PICTURE
    if suffix in (".pdf", ".kmz"):
        return _for_viewing(path)
    if name in (None, "ENVI"):
        kind = _with_any_ending(path, siblings)
    else:
        kind = _by_content(path, siblings)
    return HEIGHTS if kind == TILE and words_in(path) & HEIGHT_WORDS else kind


def words_in(path: Path) -> set[str]:
    """Those of a file's name, in lower case."""
    return set(re.split(r"[^a-z]+", path.stem.lower()))


def _with_any_ending(path: Path, siblings: Names) -> str | None:
    suffix = path.suffix.lower()
    if _has_beside(path, [".hdr", f"{suffix}.hdr"], siblings):
        if header := envi_header_of(path):
            return HEIGHTS if header.holds_heights else TILE
        if suffix in (".dat", ".raw"):
            return TILE
    if suffix == ".txt" and is_ascii_grid(path):
        return HEIGHTS
    return _if_large(path)


def _by_content(path: Path, siblings: Names) -> str | None:
    suffix = path.suffix.lower()
    if suffix in (".asc", ".xyz"):
        return HEIGHTS if starts_like_a_grid(path) else None  # or else a list of points
    if suffix in HEIGHT_FORMATS:
        return HEIGHTS
    if suffix == ".rst":  # or else a text
        return TILE if _has_beside(path, [".rdc"], siblings) else None
    if suffix == ".adf":
        return HEIGHTS if path.stem.lower() == "w001001" else None  # one of the grid's many files
    if suffix in (".gpkg", ".sqlite", ".db", ".rl2"):
        return _in_database(path)
    if suffix == ".img":
        with suppress(UnreadableError), open_erdas(path) as dataset:
            if dataset.count == 1 and dataset.dtypes[0] not in ("uint8", "uint16"):
                return HEIGHTS
    return TILE


def _has_beside(path: Path, suffixes: list[str], siblings: Names) -> bool:
    names = siblings(path.parent)
    return any(f"{path.stem}{suffix}".lower() in names for suffix in suffixes)


def _in_database(path: Path) -> str | None:
    """A GeoPackage that cannot be read may have held imagery. A `.db` may be anything."""
    try:
        content = content_of_database(path)
    except sqlite3.Error:
        return TILE if path.suffix.lower() == ".gpkg" else _if_large(path)
    return {"imagery": TILE, "heights": HEIGHTS, None: None}[content]


def _for_viewing(path: Path) -> str | None:
    """PDF and KMZ mostly hold reports and outlines, and often a small view of the lot."""
    if path.suffix.lower() == ".kmz":
        content = "imagery" if holds_a_ground_overlay(path) else None
    else:
        content = content_of_pdf(path)
    if content == "imagery":
        return _PREVIEW if words_in(path) & PICTURE_WORDS else TILE
    return _MAP if content else None


def _if_large(path: Path) -> str | None:
    with suppress(OSError):
        if (
            not _KNOWN_SUFFIXES.fullmatch(path.suffix.lower())
            and path.stat().st_size >= _LARGE_BYTES
        ):
            return _UNKNOWN
    return None
