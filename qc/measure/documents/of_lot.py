"""The files that describe a delivery as a whole."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from qc.formats.documents import read_document
from qc.formats.raster import UnreadableError, is_cloud_optimised
from qc.formats.vrt import read_listing
from qc.lot import Lot, Tile
from rules import sweden
from rules.errors import InputError
from rules.evidence.declaration import Declaration
from rules.evidence.product import Metadata
from rules.evidence.subjects import DocumentFacts
from rules.text import read_json, read_text

_INDEX_SQUARE = re.compile(r"\d\d_\d")
_LOG = "production.json"
_LOG_DEPTH = 3  # the Swedish layout has its tiles two folders below the log


def read_lot_documents(
    lot: Lot, metadata: Metadata | None, declaration: Declaration | None
) -> DocumentFacts:
    """The VRT and the index, from the tiles' folders or those just above."""
    names = {tile.file.path: tile.file.name for tile in lot.tiles}
    folders = dict.fromkeys(folder for path in names for folder in path.parents[:2])
    vrt = _first(Path("mosaik.vrt"), folders)
    index = _first(Path("leverans.json"), folders)
    return DocumentFacts(
        metadata=metadata,
        folders={name: path.parts[-3:-1] for path, name in names.items()},
        listing=read_listing(vrt, names) if vrt else None,
        index=read_document(index) if index else None,
        declaration=declaration,
        unfinished_log=_unfinished_log(set(names)),
        is_download=bool(lot.tiles) and not (vrt or index) and all(map(_is_download, lot.tiles)),
    )


def _is_download(tile: Tile) -> bool:
    """It has the name and the form of one, and none of the files or folders of an order."""
    evidence = tile.evidence
    name = sweden.parse_name(evidence.stem)
    if evidence.tab or evidence.documents.keys() - sweden.DOWNLOAD_FIELDS.keys():
        return False
    named_as_one = (name and name.download) or sweden.terrain_square(evidence.stem)
    if not named_as_one or _is_an_orders_folder(tile.file.path.parent):
        return False
    with suppress(UnreadableError):
        return is_cloud_optimised(tile.file.path)
    return True  # a damaged tile fails by itself, and does not make the others an order


def _is_an_orders_folder(folder: Path) -> bool:
    """A user may well keep downloads in `ortofoto/2025`, so that alone does not tell."""
    if folder.parent.name.lower() != "ortofoto":
        return False
    return bool(_INDEX_SQUARE.fullmatch(folder.name)) or (folder / "metadata").is_dir()


def _unfinished_log(tiles: set[Path]) -> str | None:
    """The log of an `orthoqc produce` that wrote some of the tiles, and never ended."""
    folders = dict.fromkeys(folder for path in tiles for folder in path.parents[:_LOG_DEPTH])
    logs = (folder / _LOG for folder in folders)
    return _LOG if any(path.is_file() and _is_unfinished(path, tiles) for path in logs) else None


def _is_unfinished(path: Path, tiles: set[Path]) -> bool:
    """A log of ours that is cut short does not say that the run ended."""
    try:
        log = read_json(path)
        outputs = {path.parent / name for name in log["outputs"]}
        return log["state"] != "complete" and bool(outputs & tiles)
    except InputError:
        with suppress(InputError):
            return '"command": "produce"' in read_text(path).text
    except (LookupError, TypeError):
        pass
    return False


def _first(name: Path, folders: Iterable[Path]) -> Path | None:
    spellings = name.name, name.name.upper(), name.stem + name.suffix.upper()
    paths = (folder / spelling for folder in folders for spelling in spellings)
    return next((path for path in paths if path.is_file()), None)
