"""Recognising the rasters among the files that lack a tile's usual ending."""

import os
import re
import sqlite3
import zipfile
from collections.abc import Callable, Collection
from contextlib import closing, suppress
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from qc.formats.archive import name_of
from qc.formats.foreign import FOREIGN_FORMATS, HEIGHT_FORMATS, PICTURE_FORMATS
from qc.formats.height_grids import open_erdas, starts_like_a_grid
from qc.formats.raster import UnreadableError, starts_like_a_raster
from qc.formats.world_file import world_suffixes
from rules.messages import term

# What a file is. All but a tile are passed over, and listed in these words.
TILE = "tile"
HEIGHTS = term("a height model")
PICTURE = term("a picture without georeferencing")
SPARE = term("an image without the ending of one")

HEIGHT_WORDS = frozenset({"dtm", "dem", "dsm", "dhm"})

_RARE_SUFFIXES = ("", ".btf", ".tf8", ".gtif", ".gtiff", ".geotiff", ".cog", ".jpx", ".jpf", ".j2c")
# Not worth opening, and a large lot has several for each tile.
_SIDE_SUFFIXES = frozenset(
    {".ovr", ".msk", ".aux", ".rrd", ".xml", ".json", ".prj", ".tab", ".tfw", ".jgw", ".wld"}
)
# A JPEG in an archive may be any photograph, so it counts by its world file.
_PACKED_SUFFIXES = (".tif", ".tiff", ".jp2", ".j2k", ".ecw", ".sid", ".img", ".jgw", ".pgw")

Names = Callable[[Path], Collection[str]]  # the lower-case names in a folder


def kind_of(path: Path, siblings: Names, all_names: Collection[str]) -> str | None:
    """`TILE`, or why the raster is none. None if the file is no raster.

    `all_names` are the lower-case names of every file in the delivery.
    """
    suffix = path.suffix.lower()
    if suffix in _SIDE_SUFFIXES:
        return None
    if suffix not in FOREIGN_FORMATS:
        if not starts_like_a_raster(path):
            return None
        return TILE if suffix in _RARE_SUFFIXES else SPARE
    if suffix == ".zip":
        return TILE if _holds_other_rasters(path, all_names) else None
    if suffix in PICTURE_FORMATS:
        placing = [*world_suffixes(path), f"{suffix}.aux.xml", ".tab"]
        return TILE if _has_beside(path, placing, siblings) else PICTURE
    kind = _by_content(path, siblings)
    named_as_heights = HEIGHT_WORDS & set(re.split(r"[^a-z]+", path.stem.lower()))
    return HEIGHTS if kind and named_as_heights else kind


def _by_content(path: Path, siblings: Names) -> str | None:
    suffix = path.suffix.lower()
    if suffix in (".asc", ".xyz"):
        return HEIGHTS if starts_like_a_grid(path) else None  # or else a list of points
    if suffix in HEIGHT_FORMATS:
        return HEIGHTS
    if suffix in (".dat", ".raw"):
        return TILE if _has_beside(path, [".hdr", f"{suffix}.hdr"], siblings) else None
    if suffix == ".adf":
        return HEIGHTS if path.stem.lower() == "w001001" else None  # one of the grid's many files
    if suffix == ".gpkg":
        return _in_geopackage(path)
    if suffix == ".img":
        with suppress(UnreadableError), open_erdas(path) as dataset:
            if dataset.count == 1 and dataset.dtypes[0] not in ("uint8", "uint16"):
                return HEIGHTS
    return TILE


def _has_beside(path: Path, suffixes: list[str], siblings: Names) -> bool:
    names = siblings(path.parent)
    return any(f"{path.stem}{suffix}".lower() in names for suffix in suffixes)


def _in_geopackage(path: Path) -> str | None:
    """One that cannot be read may have held imagery, so it is not passed over."""
    # Without a host part, which SQLite would refuse for a network share.
    address = f"file://{quote(os.fsencode(_rooted(path)))}?mode=ro&immutable=1"
    try:
        with closing(sqlite3.connect(address, uri=True)) as database:
            kinds = {kind for (kind,) in database.execute("SELECT data_type FROM gpkg_contents")}
    except sqlite3.Error:
        return TILE
    if "tiles" in kinds:
        return TILE
    return HEIGHTS if "2d-gridded-coverage" in kinds else None


def _holds_other_rasters(path: Path, all_names: Collection[str]) -> bool:
    """An archive that was unpacked where it lies holds nothing new."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [PurePosixPath(name_of(member).lower()) for member in archive.infolist()]
    except (zipfile.BadZipFile, OSError, UnicodeError, NotImplementedError):
        return True
    rasters = (member.name for member in members if member.suffix in _PACKED_SUFFIXES)
    return any(name not in all_names and not name.startswith(".") for name in rasters)


def _rooted(path: Path) -> str:
    """An absolute path as an address has it, with a slash before any drive letter."""
    text = path.absolute().as_posix()
    return text if text.startswith("/") else f"/{text}"
