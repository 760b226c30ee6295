"""Raster formats that are known, but not read as images. Such a file is named, and not damaged."""

from pathlib import Path

from rules.messages import Wording, say, sentences

ERDAS = "ERDAS IMAGINE"
GEOPACKAGE = "GeoPackage"
ZIP = "ZIP"

# These hold no georeferencing of their own.
PICTURE_FORMATS = {
    ".bmp": "BMP",
    ".gif": "GIF",
    ".webp": "WebP",
    ".avif": "AVIF",
    ".heic": "HEIF",
}
# These hold heights, and no imagery.
HEIGHT_FORMATS = {
    ".asc": "ESRI ASCII grid",
    ".xyz": "XYZ grid",
    ".flt": "ESRI float grid",
    ".hgt": "SRTM",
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
    ".zip": ZIP,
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
}


def why_unread(path: Path, start: bytes) -> Wording | None:
    """The reason and the remedy, if a file's first bytes or its ending show such a format."""
    by_content = (name for signature, name in _SIGNATURES.items() if start.startswith(signature))
    name = next(by_content, None) or FOREIGN_FORMATS.get(path.suffix.lower())
    if name is None:
        return None
    if name == ZIP:
        return say(
            "raster.in-archive",
            "{file} holds rasters, but an archive inside a delivery is not opened. Unpack it.",
            file=path.name,
        )
    fact = say(
        "raster.foreign",
        "{file} is a raster in the {format} format, which is not read here.",
        file=path.name,
        format=name,
    )
    remedy = say(
        "raster.foreign-remedy",
        "Convert it to GeoTIFF: {command}",
        command="gdal_translate -co TILED=YES -co COMPRESS=LZW INPUT OUTPUT.tif",
    )
    return sentences(fact, remedy)
