"""The files that describe each tile: GeoJSON metadata, a `.tab`, a density image."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from qc.formats.delivery import TileFile, files_by_name
from qc.formats.documents import read_document
from qc.formats.raster import UnreadableError
from qc.formats.stac import looks_like_stac
from qc.formats.tab import read_tab
from qc.lot import Tile
from qc.measure.pixels.heights import density_shares
from qc.runtime.workers import Workers
from rules.evidence.documents import Document
from rules.messages import joined, say

Files = dict[str, Path]  # of a folder, by lower-case name
_SWEDISH_KINDS = ("ortofoto", "flygbild", "uttag")


def with_documents(tiles: Sequence[Tile], terrain: bool, workers: Workers) -> tuple[Tile, ...]:
    """Read the side files of every tile. With `terrain`, they are those of a terrain model."""
    files_in = cache(files_by_name)
    return tuple(workers.run(partial(_documented, tile, terrain, files_in) for tile in tiles))


def _documented(tile: Tile, terrain: bool, files_in: Callable[[Path], Files]) -> Tile:
    folder = tile.file.path.parent
    stem = tile.file.path.stem.lower()
    beside = files_in(folder)
    if terrain:
        documents = _terrain_documents(stem, beside)
    else:
        documents = _swedish_documents(stem, files_in(beside.get("metadata", folder)))
    tab = beside.get(f"{stem}.tab")
    evidence = replace(
        tile.evidence,
        documents=documents,
        tab=read_tab(tab) if tab else None,
        density=_density(stem, beside) if terrain else None,
    )
    return replace(tile, evidence=evidence)


def _terrain_documents(stem: str, files: Files) -> dict[str, Document]:
    """That of an ordered tile has the tile's own name, as may a download's STAC item."""
    documents = {}
    for kind, name in (("terrain", f"{stem}.json"), ("ursprung", f"{stem}_ursprung.json")):
        if (found := files.get(name)) and not looks_like_stac(found):
            documents[kind] = read_document(found)
    return documents


def _swedish_documents(stem: str, files: Files) -> dict[str, Document]:
    base, _, year = stem.rpartition("_")
    documents = {}
    for kind in _SWEDISH_KINDS:
        if found := files.get(f"{base}_{kind}_{year}.json") or files.get(f"{stem}_{kind}.json"):
            documents[kind] = read_document(found)
    return documents


def _density(stem: str, files: Files) -> dict[str, float] | str | None:
    """The shares of the tile's density image, or why it has none; None without an image."""
    base, _, _ = stem.rpartition("_")
    pattern = re.compile(rf"{re.escape(base)}_density_\d+\.tiff?")
    image = next((path for name, path in files.items() if pattern.fullmatch(name)), None)
    if image is None:
        return None
    world_file = files.get(f"{image.stem.lower()}.tfw")
    if world_file is None:
        return say("terrain.density.no-world-file", "{name} has no world file.", name=image.name)
    try:
        return density_shares(TileFile(image, image.name, world_file))
    except UnreadableError as error:
        return joined([image.name, error.failure.reason], ": ")
