"""Seam polygons: the ground that each frame supplies."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import shapely

from qc.formats import atomic
from qc.formats.times import parse_time, time_text
from qc.formats.vectors import Feature, read_features
from rules.errors import InputError
from rules.evidence.header import Crs

# The fields that name a frame, the surest first. Case, accents and separators do not count.
_FRAME_FIELDS = (
    "frame",
    "bildidentitet",  # Lantmäteriet
    "frameid",
    "image",
    "imageid",
    "filename",
    "photo",
    "cliche",  # IGN
    "imagesourcereference",  # INSPIRE
    "framename",
    "imagename",
    "imagefile",
    "photoid",
    "photoname",
)
_LABEL_FIELDS = ("name", "id")  # which name a frame only if each is its own, or a file's
_IMAGE_ENDINGS = (".tif", ".tiff", ".jpg", ".jpeg", ".jp2", ".png")
_SHAPEFILE_LETTERS = 10  # it cuts a field's name off there
_TIME_FIELDS = ("time", "tidpunkt", "datetime", "timeutc", "tid")


@dataclass(frozen=True)
class SeamPiece:
    """A polygon or a line of a seamline file. A line names no frame."""

    geometry: shapely.Geometry
    frame: str | None = None
    time: datetime | None = None


def read_seamlines(path: Path, crs: Crs | None) -> list[SeamPiece]:
    """The polygons or lines of a file."""
    features = read_features(path, crs)
    pieces = [
        SeamPiece(feature.geometry, _frame(feature) or label, _time(feature))
        for feature, label in zip(features, _labels(features), strict=True)
    ]
    if len(kinds := {int(shapely.get_dimensions(p.geometry)) for p in pieces}) > 1 or 0 in kinds:
        raise InputError(f"{path} must hold either polygons or lines.")
    return pieces


def _frame(feature: Feature) -> str | None:
    return _text(feature, *_FRAME_FIELDS) or _norwegian_frame(feature)


def _norwegian_frame(feature: Feature) -> str | None:
    """Norway numbers a frame within its strip. The number alone would merge different frames."""
    strip = _text(feature, "stripenummer")
    number = _text(feature, "bildenummer")
    if not (strip and number):
        return None
    flight = _text(feature, "dekningsnummer")
    return "_".join(filter(None, (flight, strip, number)))


def _labels(features: Sequence[Feature]) -> list[str | None]:
    """A label that repeats may be the layer's or a block's, unless it is an image file's name."""
    labels = [_text(feature, *_LABEL_FIELDS) for feature in features]
    unique = len(set(labels)) == len(labels)
    files = all(label and label.lower().endswith(_IMAGE_ENDINGS) for label in labels)
    if unique or (files and len(set(labels)) > 1):
        return labels
    return [None] * len(labels)


def _time(feature: Feature) -> datetime | None:
    zone = UTC if feature.get("timeutc") else None
    return parse_time(feature.get(*_TIME_FIELDS), zone)


def _text(feature: Feature, *fields: str) -> str | None:
    """The first of some fields that has a value."""
    for field in fields:
        for key in feature.properties:
            if _is_field(key, field) and (text := _as_text(feature.get(key.lower()))):
                return text
    return None


@cache
def _is_field(key: str, field: str) -> bool:
    plain = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", key).lower()))
    was_cut = len(key) == _SHAPEFILE_LETTERS == len(plain)
    return plain == field or (was_cut and field.startswith(plain))


def _as_text(value: object) -> str:
    """A column of whole numbers comes as floats where it has a gap."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()


def write_seamlines(path: Path, pieces: Sequence[SeamPiece], crs: Crs) -> None:
    """Write one feature for each frame, with its id and time."""
    import geopandas

    table = {
        "frame": [piece.frame for piece in pieces],
        "time": [time_text(piece.time) if piece.time else None for piece in pieces],
    }
    layer = geopandas.GeoDataFrame(table, geometry=[p.geometry for p in pieces], crs=crs.wkt)
    with atomic.replacing(path) as partial:
        layer.to_file(partial, layer="seamlines", VERSION="1.3")
