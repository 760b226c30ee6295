"""Seam polygons: the ground that each frame supplies."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import shapely

from qc.formats import atomic
from qc.formats.times import parse_time, time_text
from qc.formats.vectors import Feature, read_features
from rules.errors import InputError
from rules.evidence.header import Crs

_ID_FIELDS = ("frame", "bildidentitet", "frame_id", "image", "image_id", "filename", "photo")
_LABEL_FIELDS = ("name", "id")  # which name a frame only if no two features share one
_TIME_FIELDS = ("time", "tidpunkt", "datetime", "timeutc", "tid")


@dataclass(frozen=True)
class SeamPiece:
    """A polygon or a line of a seamline file. A line names no frame."""

    geometry: shapely.Geometry
    frame: str | None = None
    time: datetime | None = None


def _piece(feature: Feature, label: object) -> SeamPiece:
    """A feature, with the frame and time that its attributes give."""
    frame, time = feature.get(*_ID_FIELDS) or label, feature.get(*_TIME_FIELDS)
    taken = parse_time(time, UTC if feature.get("timeutc") else None)
    return SeamPiece(feature.geometry, None if frame is None else str(frame), taken)


def read_seamlines(path: Path, crs: Crs | None) -> list[SeamPiece]:
    """The polygons or lines of a file."""
    features = read_features(path, crs)
    labels = [feature.get(*_LABEL_FIELDS) for feature in features]
    unique = len(set(map(str, labels))) == len(labels)
    pieces = [
        _piece(f, label if unique else None) for f, label in zip(features, labels, strict=True)
    ]
    if len(kinds := {int(shapely.get_dimensions(p.geometry)) for p in pieces}) > 1 or 0 in kinds:
        raise InputError(f"{path} must hold either polygons or lines.")
    return pieces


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
