"""Reading the metadata of a delivery. A problem is returned with the file, and never raised."""

import re
import tomllib
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any, TypeVar, get_args

import numpy as np
import shapely
from affine import Affine
from pydantic import ValidationError
from shapely.errors import ShapelyError

from qc.formats.crs import identify
from qc.formats.numbers import parse_number
from rules.errors import InputError
from rules.evidence.documents import Document, Item, Tab, plain_key
from rules.evidence.header import Crs, apply
from rules.evidence.product import Metadata, MetadataTable, Product, Shipment
from rules.specs.layer import explain
from rules.text import read_json, read_text

T = TypeVar("T", bound=MetadataTable)

_NUMBER = r"\s*([^\s,()]+)\s*"
_TAB_POINT = re.compile(rf"\({_NUMBER},{_NUMBER}\)\s*\({_NUMBER},{_NUMBER}\)")


def _short(error: InputError, path: Path) -> str:
    return str(error).replace(str(path), path.name)


def read_document(path: Path) -> Document:
    """A GeoJSON file, however it nests its fields. Those of the whole reach each feature."""
    try:
        root = read_json(path)
        members = root.get("features", [root] if root else [])
        shared = _fields(
            {k: v for k, v in root.items() if k not in ("features", "geometry", "crs")}
        )
        items = [
            Item(
                _geometry(member.get("geometry")), shared | _fields(member.get("properties") or {})
            )
            for member in members
        ]
        named = ((root.get("crs") or {}).get("properties") or {}).get("name")
    except InputError as error:
        return Document(path.name, _short(error, path))
    except (
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
        OverflowError,
        ShapelyError,
        RecursionError,
    ):
        return Document(path.name, f"{path.name} is not valid GeoJSON.")
    crs = identify(str(named)) if named else None
    return Document(path.name, None, tuple(items), crs.id if crs else named and str(named))


def _geometry(given: Any) -> shapely.Geometry | None:
    if not given:
        return None
    shape = shapely.force_2d(shapely.geometry.shape(given))
    if not (np.abs(shapely.get_coordinates(shape)) < 1e9).all():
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


def read_tab(path: Path) -> Tab:
    """A MapInfo raster table. As in GDAL, its pixel coordinates count from the image's corner."""
    try:
        text = read_text(path).text
    except InputError as error:
        return Tab(path.name, _short(error, path))
    points = [[parse_number(value) for value in found] for found in _TAB_POINT.findall(text)]
    if len(points) < 3 or any(None in point for point in points):
        return Tab(path.name, f"{path.name} does not have three control points.")
    table = np.array(points, float)
    pixels = np.column_stack([table[:, 2:], np.ones(len(table))])
    if np.abs(table).max() > 1e12 or np.linalg.matrix_rank(pixels) < 3:
        return Tab(path.name, f"{path.name} does not have three control points.")
    solved = np.linalg.lstsq(pixels, table[:, :2] - table[0, :2])[0]
    solved[2] += table[0, :2]
    if np.abs(pixels @ solved - table[:, :2]).max() > 0.05 * np.abs(solved[:2]).max():
        return Tab(path.name, f"The control points of {path.name} contradict each other.")
    image = re.search(r'(?i)\bFile\s+"([^"]*)"', text)
    return Tab(path.name, None, image[1] if image else None, Affine(*solved.T.ravel()))


def tab_text(image: str, transform: Affine, size: tuple[int, int], crs: Crs) -> str:
    """The `.tab` of an image in a transverse Mercator projection on GRS 80, as SWEREF 99 is."""
    import pyproj

    operation = pyproj.CRS(crs.wkt).coordinate_operation
    assert operation is not None
    latitude, meridian, scale, east, north = (parameter.value for parameter in operation.params)
    corners = (0, 0), (size[0], 0), size, (0, size[1])
    points = ",\n".join(
        '  ({:.3f},{:.3f}) ({},{}) Label "Pt {}"'.format(
            *apply(transform, *corner), *corner, number
        )
        for number, corner in enumerate(corners, 1)
    )
    return (
        f'!table\n!version 300\n!charset WindowsLatin1\n\nDefinition Table\n  File "{image}"\n'
        f'  Type "RASTER"\n{points}\n  CoordSys Earth Projection 8, 33, "m", {meridian:g}, '
        f'{latitude:g}, {scale:g}, {east:.0f}, {north:.0f}\n  Units "m"\n'
    )


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a TOML file."""
    try:
        return tomllib.loads(read_text(path).text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from error


def read_metadata(path: Path) -> Metadata:
    """The `[product]` and `[delivery]` tables of a TOML file."""
    problems: list[str] = []
    try:
        tables = read_toml(path)
    except InputError as error:
        return Metadata(path.name, Product(), Shipment(), (_short(error, path),))

    if (version := tables.get("format_version", 1)) not in (1, "1"):
        problems.append(f"{path.name} has format version {version}; upgrade orthoqc to open it.")

    def valid_part(model: type[T], name: str) -> T:
        given = tables.get(name, {})
        given = dict(given) if isinstance(given, dict) else {}
        for key in given.keys() & model.model_fields.keys():  # a choice may be in any case
            choices = get_args(next(iter(get_args(model.model_fields[key].annotation)), None))
            spelt = {choice.casefold(): choice for choice in choices if isinstance(choice, str)}
            given[key] = spelt.get(str(given[key]).casefold(), given[key])
        try:
            return model.model_validate(given)
        except ValidationError as error:
            for problem in error.errors():
                problems.append(f"{path.name}, [{name}]: {explain(problem, model)}")
                given.pop(problem["loc"][0], None)
        return model.model_validate(given)

    product, delivery = valid_part(Product, "product"), valid_part(Shipment, "delivery")
    return Metadata(path.name, product, delivery, tuple(problems))


def metadata_text(product: Product, delivery: Shipment) -> str:
    """A metadata file. A key without a value stands as a comment, to be filled in."""
    lines = ["# Product and delivery metadata: Geoforum, tables 3.3 and 3.4.", "format_version = 1"]
    for name, table in (("product", product), ("delivery", delivery)):
        lines += ["", f"[{name}]"]
        for key, field in type(table).model_fields.items():
            value = getattr(table, key)
            lines += [
                f"## {field.description}",
                f"# {key} =" if value is None else f"{key} = {_toml(value)}",
            ]
    return "\n".join([*lines, ""])


def _toml(value: Any) -> str:
    import json

    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(text)}' for key, text in value.items())} }}"
    return value.isoformat() if isinstance(value, date) else json.dumps(value, ensure_ascii=False)
