"""STAC catalogues, collections and items on a local disk: the files that they list."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import Any, Literal

from qc.formats.foreign import FOREIGN_FORMATS
from qc.formats.hrefs import Address, Locator, Presence
from qc.formats.times import parse_time
from rules.errors import InputError
from rules.evidence.documents import as_number
from rules.messages import say
from rules.text import read_json, read_text

# `variant`: the item's ground once more, as in other colours. `part`: a linked STAC document.
AssetKind = Literal["tile", "variant", "picture", "side file", "part"]

_MARK = '"stac_version"'
# Without its last zeros, a wide encoding serves for both byte orders.
_MARKS = (_MARK.encode(), _MARK.encode("utf-16-le")[:-1], _MARK.encode("utf-32-le")[:-3])
_SUFFIXES = (".json", ".geojson", ".ndjson", ".jsonl", ".geojsonl", ".geojsons")
_RECORD_SEPARATOR = "\x1e"  # begins each line of a GeoJSON text sequence
_PROBED_BYTES = 32 << 10  # at each end of a file
_SWEDISH_METADATA = re.compile(r"_(flygbild|ortofoto|uttag|ursprung)(_\d{4})?$")
_PICTURE_ROLES = {"thumbnail", "overview", "preview", "rendered_preview", "graphic"}
_SIDE_ROLES = {"metadata", "mask", "data-mask", "cloud", "cloud-shadow", "snow-ice", "water-mask"}
_IMAGE_SUFFIXES = {".tif", ".tiff", ".jp2", ".jpg", ".jpeg", ".png", ".ecw", ".sid", ".img"}
_MOSTLY_NO_RASTERS = {".pdf", ".kmz", ".sqlite", ".db", ".rst", ".gz", ".bz2", ".xz"}


@dataclass(frozen=True)
class Asset:
    """A file that a catalogue lists, and what it says of it."""

    path: Path
    presence: Presence
    listed_in: Path
    kind: AssetKind
    size: int | None = None
    checksum: str | None = None
    period: tuple[datetime, datetime] | None = None  # when its imagery was taken


@dataclass(frozen=True)
class BareItem:
    """An item that lists neither a tile nor other data."""

    id: str
    listed_in: Path
    files: tuple[Path, ...]  # what it does list


@dataclass(frozen=True)
class Catalogue:
    """All the STAC documents of a delivery."""

    documents: tuple[Path, ...]
    assets: tuple[Asset, ...]
    problems: tuple[tuple[Path, str], ...]  # of the documents that cannot be read
    bare_items: tuple[BareItem, ...] = ()


@dataclass(frozen=True)
class _Listed:
    """An asset or a link whose file has not been looked for yet."""

    address: Address
    kind: AssetKind
    fields: Mapping[str, Any]
    period: tuple[datetime, datetime] | None = None


def looks_like_stac(path: Path) -> bool:
    """Whether a file is JSON that states a STAC version. A large lot's metadata is not opened."""
    if path.suffix.lower() not in _SUFFIXES or _SWEDISH_METADATA.search(path.stem):
        return False
    try:
        with path.open("rb") as file:
            start = file.read(_PROBED_BYTES)
            file.seek(max(file.seek(0, os.SEEK_END) - _PROBED_BYTES, 0))
            end = file.read()
    except OSError:
        return False
    return any(mark in start or mark in end for mark in _MARKS)


def read_catalogue(starts: Sequence[Path], locator: Locator) -> Catalogue:
    """Some documents, and those that their `child` and `item` links lead to."""
    documents = dict.fromkeys(starts)
    unread = list(documents)
    listed: list[_Listed] = []
    assets = []
    problems = []
    bare: list[tuple[str, Path, list[Address]]] = []
    while unread:
        links = []
        for path in unread:
            try:
                own, own_bare = _listed_in(path)
            except InputError as error:
                problems.append((path, error.sentence))
                continue
            bare += [(id, path, addresses) for id, addresses in own_bare]
            links += [entry for entry in own if entry.kind == "part"]
            listed += [entry for entry in own if entry.kind != "part"]
        parts = _located(links, locator)
        assets += parts
        linked = {part.path: None for part in parts if part.presence == "here"}
        # A link within the file system could make the same document seem ever new.
        known = {path.resolve() for path in documents}
        unread = [path for path in linked if path.resolve() not in known]
        documents |= dict.fromkeys(unread)
    located = _located(listed, locator)
    paths = {entry.address: asset.path for entry, asset in zip(listed, located, strict=True)}
    return Catalogue(
        documents=tuple(documents),
        assets=tuple(dict.fromkeys([*assets, *located])),
        problems=tuple(problems),
        bare_items=tuple(
            BareItem(id, path, tuple(paths[address] for address in addresses))
            for id, path, addresses in bare
        ),
    )


def _listed_in(path: Path) -> tuple[list[_Listed], list[tuple[str, list[Address]]]]:
    """Its links and assets; and each bare item's id, with the addresses that it does have."""
    roots = _json_values(path)
    listed = []
    bare = []
    try:
        members: list[Any] = []
        for root in roots:
            members += root["features"] if root.get("type") == "FeatureCollection" else [root]
            listed += [
                _Listed(Address(path, _text(link["href"])), "part", link)
                for link in root.get("links") or ()
                if link.get("rel") in ("child", "item")
            ]
        for number, member in enumerate(members, 1):
            assets = list(_assets_of(member, path))
            listed += assets
            if member.get("type") == "Feature" and not any(map(_is_data, assets)):
                bare.append((str(member.get("id", number)), [own.address for own in assets]))
        return listed, bare
    except (AttributeError, LookupError, TypeError) as error:
        problem = say("stac.malformed", "{file} is not valid STAC.", file=path.name)
        raise InputError(problem) from error


def _json_values(path: Path) -> list[Any]:
    """One value, or one to a line, as in NDJSON. An error is told as of a plain JSON file."""
    try:
        return [read_json(path, name=path.name)]
    except InputError:
        text = read_text(path, name=path.name).text.replace(_RECORD_SEPARATOR, "")
        with suppress(ValueError, RecursionError):
            if values := [json.loads(line) for line in text.split("\n") if line.strip()]:
                return values
        raise


def _is_data(entry: _Listed) -> bool:
    return entry.kind == "tile" or "data" in (entry.fields.get("roles") or ())


def _text(value: object) -> str:
    if not (isinstance(value, str) and value):
        raise TypeError("not a text")
    return value


def _assets_of(item: Mapping[str, Any], document: Path) -> Iterator[_Listed]:
    assets = item["assets"] if item.get("type") == "Feature" else item.get("assets") or {}
    properties = item.get("properties") or {}
    addresses = {key: _address_of(asset, document) for key, asset in assets.items()}
    kinds = {key: _kind_of(key, asset, addresses[key]) for key, asset in assets.items()}
    tiles = _main_images({key: assets[key] for key, kind in kinds.items() if kind == "tile"})
    for key, asset in assets.items():
        kind = "variant" if kinds[key] == "tile" and key not in tiles else kinds[key]
        yield _Listed(addresses[key], kind, asset, _period(asset) or _period(properties))


def _address_of(asset: Mapping[str, Any], document: Path) -> Address:
    """`file:local_path` tells where a download is put, if it was put there."""
    local = asset.get("file:local_path")
    if local and os.path.isfile(document.parent / _text(local)):  # noqa: PTH113 (never raises)
        return Address(document, local)
    return Address(document, _text(asset["href"]))


def _kind_of(key: str, asset: Mapping[str, Any], address: Address) -> AssetKind:
    """Without roles, as before STAC 1.0, the key tells."""
    roles = set(asset.get("roles") or [key.lower()])
    suffix = PurePosixPath(address.parts[-1]).suffix.lower()
    is_image = str(asset.get("type")).startswith("image/") or suffix in _IMAGE_SUFFIXES
    if roles & _SIDE_ROLES:
        return "side file"
    if roles & _PICTURE_ROLES and not roles & {"data", "visual"}:
        return "picture"
    may_be_raster = suffix in FOREIGN_FORMATS and suffix not in _MOSTLY_NO_RASTERS
    if is_image or ("data" in roles and may_be_raster):
        return "tile"
    return "side file"


def _main_images(images: Mapping[str, Any]) -> set[str]:
    """An item's images show the same ground. Its data comes before others, and the finest first."""
    data = {key: asset for key, asset in images.items() if "data" in (asset.get("roles") or ())}
    sizes = {
        key: as_number(asset.get("gsd", asset.get("eo:gsd")))
        for key, asset in (data or images).items()
    }
    finest = min(filter(None, sizes.values()), default=None)
    return {key for key, size in sizes.items() if size in (None, finest)}


def _period(fields: Mapping[str, Any]) -> tuple[datetime, datetime] | None:
    """The range comes first, since `datetime` is then only a nominal time."""
    start = parse_time(str(fields.get("start_datetime")).upper())
    end = parse_time(str(fields.get("end_datetime")).upper())
    if start and end:
        return min(start, end), max(start, end)
    time = parse_time(str(fields.get("datetime")).upper())
    return (time, time) if time else None


def _located(listed: Sequence[_Listed], locator: Locator) -> list[Asset]:
    places = locator.locate(entry.address for entry in listed)
    assets = []
    for entry in listed:
        size = as_number(entry.fields.get("file:size"))
        checksum = entry.fields.get("file:checksum", entry.fields.get("checksum:multihash"))
        asset = Asset(
            path=places[entry.address].path,
            presence=places[entry.address].presence,
            listed_in=entry.address.document,
            kind=entry.kind,
            size=None if size is None else int(size),
            checksum=None if checksum is None else str(checksum),
            period=entry.period,
        )
        assets.append(asset)
    return assets
