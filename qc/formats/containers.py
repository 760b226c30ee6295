"""Whether an archive, a database or a PDF holds imagery. Nothing is unpacked to disk."""

import lzma
import mmap
import os
import re
import sqlite3
import tarfile
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import closing
from pathlib import Path, PurePosixPath
from typing import Literal
from urllib.parse import quote

from qc.formats.archive import name_of

# A JPEG in an archive may be any photograph, so it counts by its world file.
_PACKED_SUFFIXES = (".tif", ".tiff", ".jp2", ".j2k", ".ecw", ".sid", ".img", ".jgw", ".pgw", ".hdr")
_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_BROKEN = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    UnicodeError,
    RuntimeError,  # a password, or a method that is not implemented
)
_KML_BYTES = 1 << 20  # that are searched in each document
_PDF_IMAGE = re.compile(rb"/Subtype\s*/Image\b")
_PDF_PLACES = (b"/GPTS", b"/LGIDict")  # ISO 32000's way, and the older GeoPDF's


def holds_other_rasters(path: Path, all_names: Collection[str]) -> bool:
    """An archive that was unpacked where it lies holds nothing new. A broken one may."""
    try:
        members = (_uncompressed(PurePosixPath(name.lower())) for name in _names_in(path))
        rasters = (member.name for member in members if member.suffix in _PACKED_SUFFIXES)
        return any(name not in all_names and not name.startswith(".") for name in rasters)
    except _BROKEN:
        return True


def _names_in(path: Path) -> Iterator[str]:
    suffix = path.suffix.lower()
    if suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            yield from map(name_of, archive.infolist())
    elif suffix in _COMPRESSED_SUFFIXES and not path.stem.lower().endswith(".tar"):
        yield path.stem
    else:
        with tarfile.open(path) as tar:
            yield from (member.name for member in tar)


def _uncompressed(name: PurePosixPath) -> PurePosixPath:
    return name.with_suffix("") if name.suffix in _COMPRESSED_SUFFIXES else name


def holds_a_ground_overlay(path: Path) -> bool:
    """Whether a KMZ lays an image on the ground. One of outlines has icons at the most."""
    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                if member.filename.lower().endswith(".kml"):
                    with archive.open(member) as document:
                        if b"GroundOverlay" in document.read(_KML_BYTES):
                            return True
    except _BROKEN:
        return True
    return False


def content_of_pdf(path: Path) -> Literal["imagery", "map"] | None:
    """Of a georeferenced PDF. One with any lettering is a map, such as an index of the tiles."""
    try:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as pdf:
            if all(pdf.find(mark) < 0 for mark in _PDF_PLACES):
                return None
            has_image = bool(_PDF_IMAGE.search(pdf))
            has_lettering = pdf.find(b"/Font") >= 0
    except (OSError, ValueError):
        return None
    return "imagery" if has_image and not has_lettering else "map"


def content_of_database(path: Path) -> Literal["imagery", "heights"] | None:
    """Of a GeoPackage, or SQLite in another scheme. Raises `sqlite3.Error`."""
    # Without a host part, which SQLite would refuse for a network share.
    address = f"file://{quote(os.fsencode(_rooted(path)))}?mode=ro&immutable=1"
    with closing(sqlite3.connect(address, uri=True)) as database:
        tables = {str(name) for (name,) in database.execute("SELECT name FROM sqlite_master")}
        if "gpkg_contents" not in tables and path.suffix.lower() != ".gpkg":
            return "imagery" if _has_raster_tables(tables) else None
        kinds = {kind for (kind,) in database.execute("SELECT data_type FROM gpkg_contents")}
    if "tiles" in kinds:
        return "imagery"
    return "heights" if "2d-gridded-coverage" in kinds else None


def _has_raster_tables(tables: set[str]) -> bool:
    """Those of Rasterlite 1 and 2, which come in pairs."""
    layers = {name.rpartition("_")[0] for name in tables}
    pairs = (("rasters", "metadata"), ("tiles", "levels"))
    return any({f"{layer}_{a}", f"{layer}_{b}"} <= tables for layer in layers for a, b in pairs)


def _rooted(path: Path) -> str:
    """An absolute path as an address has it, with a slash before any drive letter."""
    text = path.absolute().as_posix()
    return text if text.startswith("/") else f"/{text}"
