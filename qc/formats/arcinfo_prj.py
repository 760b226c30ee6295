"""The `.prj` of Arc/Info, with a keyword to a line, which older ESRI programs write."""

import re
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

import rasterio
from rasterio.errors import CRSError, RasterioError

_ONE_CELL = "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n0\n"
# GDAL takes any datum or spheroid that it does not know for WGS 84, so it is trusted with these.
_DATUMS = ("WGS84", "WGS72", "NAD83", "NAD27")
_ELLIPSOIDS = {
    "GRS80": "GRS80",
    "GRS1980": "GRS80",
    "WGS84": "WGS84",
    "INT1909": "intl",
    "INTERNATIONAL1909": "intl",
    "BESSEL": "bessel",
    "KRASOVSKY": "krass",
    "CLARKE1866": "clrk66",
}


@lru_cache(maxsize=64)
def arcinfo_definition(text: str) -> str | None:
    """The CRS as WKT, or as a PROJ string if only its ellipsoid is known."""
    if (crs := _read_by_gdal(text)) is None:
        return None
    if _value("Datum", text) in _DATUMS:
        return str(crs.to_wkt())
    ellipsoid = _ELLIPSOIDS.get(_value("Spheroid", text))
    projection = re.sub(r"\+(datum|ellps|towgs84|a|b|rf|no_defs)\b\S*", "", crs.to_proj4())
    return f"{projection.replace('=True', '')} +ellps={ellipsoid}" if ellipsoid else None


def _value(keyword: str, text: str) -> str:
    found = re.search(rf"^\s*{keyword}[ \t]+(\S+)", text, re.IGNORECASE | re.MULTILINE)
    return found[1].upper().replace("_", "") if found else ""


def _read_by_gdal(text: str) -> rasterio.CRS | None:
    """It reads this form only beside a grid."""
    with TemporaryDirectory(prefix="orthoqc-") as folder:
        grid = Path(folder, "cell.asc")
        grid.write_text(_ONE_CELL, encoding="ascii")
        grid.with_suffix(".prj").write_text(f"{text}\n", encoding="utf-8")
        try:
            with rasterio.open(grid, driver="AAIGrid") as dataset:
                return dataset.crs or None
        except (RasterioError, CRSError):
            return None
