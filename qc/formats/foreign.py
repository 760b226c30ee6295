"""Raster formats that are known, but not read as images. Such a file is named, and not damaged."""

from pathlib import Path

from qc.formats.envi import envi_header_of
from rules.messages import Wording, say, sentences

ERDAS = "ERDAS IMAGINE"
GEOPACKAGE = "GeoPackage"
ARCHIVE = "archive"
ASCII_GRID = "ESRI ASCII grid"
# A Zarr store is a folder. The file that describes it stands for it.
ZARR_FILES = (".zgroup", ".zarray", "zarr.json")

# These hold no georeferencing of their own.
PICTURE_FORMATS = {
    ".bmp": "BMP",
    ".gif": "GIF",
    ".webp": "WebP",
    ".avif": "AVIF",
    ".heic": "HEIF",
    ".tga": "TGA",
    ".ppm": "PNM",
    ".pgm": "PNM",
    ".pnm": "PNM",
}
# These hold heights, and no imagery.
HEIGHT_FORMATS = {
    ".asc": ASCII_GRID,
    ".xyz": "XYZ grid",
    ".flt": "ESRI float grid",
    ".hgt": "SRTM",
    ".mtw": "RMF",
    ".dt0": "DTED",
    ".dt1": "DTED",
    ".dt2": "DTED",
}
FOREIGN_FORMATS = {
    ".img": ERDAS,
    ".gpkg": GEOPACKAGE,
    ".mbtiles": "MBTiles",
    ".bil": "BIL",
    ".bip": "BIP",
    ".bsq": "BSQ",
    ".dat": "ENVI",
    ".raw": "ENVI",
    ".ers": "ER Mapper",
    ".pix": "PCIDSK",
    ".ntf": "NITF",
    ".nitf": "NITF",
    ".jxl": "JPEG XL",
    ".kea": "KEA",
    ".mrf": "MRF",
    ".nc": "netCDF",
    ".sdat": "SAGA",
    ".adf": "ESRI binary grid",
    ".rst": "Idrisi",
    ".rsw": "RMF",
    ".lan": "ERDAS LAN",
    ".kap": "BSB",
    ".tpk": "ESRI tile package",
    ".tpkx": "ESRI tile package",
    ".kmz": "KMZ",
    ".pdf": "PDF",
    ".sqlite": "SQLite",
    ".db": "SQLite",
    ".rl2": "SQLite",
    **dict.fromkeys([".zip", ".tar", ".tgz", ".tbz2", ".txz", ".gz", ".bz2", ".xz"], ARCHIVE),
    **PICTURE_FORMATS,
    **HEIGHT_FORMATS,
}
_SIGNATURES = {
    b"EHFA_HEADER": ERDAS,
    b"SQLite form": GEOPACKAGE,
    b"NITF0": "NITF",
    b"PCIDSK  ": "PCIDSK",
    b"\0\0\0\x0cJXL ": "JPEG XL",
    b"GIF8": "GIF",
    b"ncols": ASCII_GRID,
    b"NCOLS": ASCII_GRID,
}


def format_by_name(path: Path) -> str | None:
    """The format that a file of this name has, if it holds a raster."""
    return "Zarr" if path.name in ZARR_FILES else FOREIGN_FORMATS.get(path.suffix.lower())


def why_unread(path: Path, start: bytes) -> Wording | None:
    """The reason and the remedy, if a file's first bytes or its ending show such a format."""
    by_content = (name for signature, name in _SIGNATURES.items() if start.startswith(signature))
    by_name = format_by_name(path)
    name = next(by_content, by_name)
    if name == GEOPACKAGE and by_name in ("SQLite", "MBTiles"):  # all three begin alike
        name = by_name
    if name is None and envi_header_of(path):
        name = "ENVI"
    if name is None:
        return None
    if name == ARCHIVE:
        return say(
            "raster.in-archive",
            "{file} holds rasters, but an archive inside a delivery is not opened. Unpack it.",
            file=path.name,
        )
    fact = say(
        "raster.foreign",
        "{file} is a raster in the {format} format, which is not read here.",
        file=path.parent.name if path.name in ZARR_FILES else path.name,
        format=name,
    )
    remedy = say(
        "raster.foreign-remedy",
        "Convert it to GeoTIFF: {command}",
        command="gdal_translate -co TILED=YES -co COMPRESS=LZW INPUT OUTPUT.tif",
    )
    return sentences(fact, remedy)
