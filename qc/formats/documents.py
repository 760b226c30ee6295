"""The GeoJSON side files of a delivery. A problem is returned with the file, and never raised."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from qc.formats import geojson
from qc.formats.crs import identify
from rules.errors import InputError
from rules.evidence.documents import Document, Item, plain_key
from rules.messages import say
from rules.text import read_json

_STRUCTURE = ("features", "geometry", "crs")
_FARTHEST = 1e9


def read_document(path: Path) -> Document:
    """A GeoJSON file, however it nests its fields. Those of the whole reach each feature."""
    try:
        root = read_json(path, name=path.name)
        shared = _fields({key: value for key, value in root.items() if key not in _STRUCTURE})
        items = tuple(_item(member, shared) for member in geojson.members_of(root))
        named = (geojson.crs_properties(root) or {}).get("name")
    except InputError as error:
        return Document(path.name, error.sentence)
    except (*geojson.MALFORMED, RecursionError):
        problem = say("document.not-geojson", "{file} is not valid GeoJSON.", file=path.name)
        return Document(path.name, problem)
    if named:
        crs = identify(str(named))
        named = crs.id if crs else str(named)
    return Document(path.name, None, items, named)


def _item(member: Any, shared: dict[str, Any]) -> Item:
    own = _fields(member.get("properties") or {})
    return Item(_geometry(member.get("geometry")), shared | own)


def _geometry(given: Any) -> shapely.Geometry | None:
    if not given:
        return None
    shape = shapely.force_2d(shapely.geometry.shape(given))
    if not (np.abs(shapely.get_coordinates(shape)) < _FARTHEST).all():
        raise ValueError("not on Earth")
    return shape


def _fields(given: Mapping[str, Any]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in given.items():
        if isinstance(value, dict) and plain_key(key) != "bandstatistik":
            fields = _fields(value) | fields
        if value not in (None, "", [], {}):
            fields[plain_key(key)] = value
    return fields
