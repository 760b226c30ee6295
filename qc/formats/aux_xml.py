"""A raster's `.aux.xml` file, which a GIS trusts over the raster's own header.

GDAL reads it for us, so that we see what a GIS sees. Most such files hold only statistics, and
those cost no second opening of the raster.
"""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import rasterio
from affine import Affine
from rasterio.io import DatasetReader
from rasterio.transform import from_gcps

from qc.formats.band_roles import BandLabels, labels_of

_HOLDS_A_TRANSFORM = re.compile(rb"<(GeoTransform|GCPList|TargetGCPs)\b", re.IGNORECASE)
_TRANSFORM = re.compile(rb"<GeoTransform>([^<]*)</", re.IGNORECASE)
_HOLDS_A_CRS = re.compile(rb"<(SRS|WKT)\b", re.IGNORECASE)
_DESCRIBES_BANDS = re.compile(rb"<(NoDataValue|Description|ColorInterp)\b", re.IGNORECASE)
_WITH_OWN_PLACE = ("GTiff", "JP2OpenJPEG")
_FEWEST_CONTROL_POINTS = 3
# Beyond these, arithmetic on the transform breaks down.
_LEAST_PIXEL_AREA = 1e-30
_FARTHEST = 1e15


@dataclass(frozen=True)
class AuxXml:
    """Where the file places the raster, and what it hides of the header."""

    name: str
    transform: Affine | None = None
    crs_wkt: str | None = None
    header_nodata: float | None = None
    header_labels: BandLabels | None = None


def read_aux_xml(dataset: DatasetReader) -> AuxXml | None:
    """That of an open raster, if it has one."""
    path = Path(f"{dataset.name}.aux.xml")
    try:
        content = path.read_bytes()
    except OSError:
        return None

    transform = None
    crs_wkt = None
    places = _HOLDS_A_TRANSFORM.search(content)
    if places or _HOLDS_A_CRS.search(content):
        with _opened(dataset, "PAM") as shown:
            if dataset.driver not in _WITH_OWN_PLACE:
                transform = _written_transform(content)
            elif places:
                transform = _shown_transform(shown)
            crs = shown.crs or shown.gcps[1]
            crs_wkt = crs.to_wkt() if crs else None

    if dataset.driver == "GTiff" and _DESCRIBES_BANDS.search(content):
        with _opened(dataset, "INTERNAL") as bare:
            return AuxXml(path.name, transform, crs_wkt, bare.nodata, labels_of(bare))
    return AuxXml(path.name, transform, crs_wkt)


def usable_transform(t: Affine) -> Affine | None:
    """The transform, unless it is GDAL's stand-in for none, or absurd."""
    finite = all(math.isfinite(value) and abs(value) < _FARTHEST for value in t[:6])
    if finite and abs(t.determinant) > _LEAST_PIXEL_AREA and not t.is_identity:
        return t
    return None


def _opened(dataset: DatasetReader, source: str) -> DatasetReader:
    """The raster once more, by its header alone or by its `.aux.xml`, which GDAL calls PAM."""
    options = {"GEOREF_SOURCES": source} if dataset.driver in _WITH_OWN_PLACE else {}
    return rasterio.open(dataset.name, driver=dataset.driver, sharing=False, **options)


def _written_transform(content: bytes) -> Affine | None:
    """For a JPEG or PNG, GDAL may report the world file's transform in place of this one."""
    if numbers := _TRANSFORM.search(content):
        with suppress(TypeError, ValueError):
            return usable_transform(Affine.from_gdal(*map(float, numbers[1].split(b","))))
    return None


def _shown_transform(dataset: DatasetReader) -> Affine | None:
    points, _ = dataset.gcps
    if len(points) >= _FEWEST_CONTROL_POINTS:
        return usable_transform(from_gcps(points))
    return usable_transform(dataset.transform)
