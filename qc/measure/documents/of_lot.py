"""The files that describe a delivery as a whole."""

from collections.abc import Iterable
from pathlib import Path

from qc.formats.documents import read_document
from qc.formats.vrt import read_listing
from qc.lot import Lot
from rules.errors import InputError
from rules.evidence.declaration import Declaration
from rules.evidence.product import Metadata
from rules.evidence.subjects import DocumentFacts
from rules.text import read_json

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
    )


def _unfinished_log(tiles: set[Path]) -> str | None:
    """The log of an `orthoqc produce` that wrote some of the tiles, and never ended."""
    folders = dict.fromkeys(folder for path in tiles for folder in path.parents[:_LOG_DEPTH])
    for path in (folder / _LOG for folder in folders):
        try:
            log = read_json(path) if path.is_file() else {}
            outputs = {path.parent / name for name in log["outputs"]}
            if log["state"] != "complete" and outputs & tiles:
                return _LOG
        except (InputError, LookupError, TypeError):
            continue  # it is not ours
    return None


def _first(name: Path, folders: Iterable[Path]) -> Path | None:
    spellings = name.name, name.name.upper(), name.stem + name.suffix.upper()
    paths = (folder / spelling for folder in folders for spelling in spellings)
    return next((path for path in paths if path.is_file()), None)
