"""Metadata that comes with a delivery. A broken file is evidence too, so it carries its problem."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import shapely
from affine import Affine


def plain_key(key: object) -> str:
    """A field's name without case, accents or punctuation: `Flyghöjd` is `flyghojd`."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", str(key).casefold()))


@dataclass(frozen=True)
class Item:
    """A feature of a GeoJSON file. Its keys are plain, and empty values are dropped."""

    geometry: shapely.Geometry | None
    fields: Mapping[str, Any]

    def number(self, key: str) -> float | None:
        """A field as a number, if it is one."""
        return as_number(self.fields.get(key))


def as_number(value: object) -> float | None:
    """A finite number, also one that is written as text."""
    if isinstance(value, bool) or not re.fullmatch(
        r"[+-]?\d{1,15}([.,]\d*)?(e[+-]?\d\d?)?", str(value).strip()
    ):
        return None
    return float(str(value).replace(",", "."))


@dataclass(frozen=True)
class Document:
    """A GeoJSON side file."""

    name: str
    problem: str | None = None
    items: tuple[Item, ...] = ()
    crs: str | None = None  # the id of the one that it names

    @property
    def ground(self) -> shapely.Geometry:
        """All its polygons as one."""
        shapes = [item.geometry for item in self.items if item.geometry and item.geometry.area]
        return (
            shapely.union_all(shapely.make_valid(shapes, method="structure"))
            if shapes
            else shapely.Polygon()
        )


@dataclass(frozen=True)
class Listing:
    """The files that a VRT lists, each with where the VRT puts it."""

    name: str
    problem: str | None = None
    tiles: Mapping[str, tuple[float, float, float, float] | None] = field(default_factory=dict)
    crs: str | None = None


@dataclass(frozen=True)
class Tab:
    """A MapInfo `.tab` file: the image that it names, and its control points as a transform."""

    name: str
    problem: str | None = None
    image: str | None = None
    transform: Affine | None = None
