"""The files that describe a delivery as a whole."""

from collections.abc import Iterable
from pathlib import Path

from qc.formats.documents import read_document
from qc.formats.vrt import read_listing
from qc.lot import Lot
from rules.evidence.product import Metadata
from rules.evidence.subjects import DocumentFacts


def read_lot_documents(lot: Lot, metadata: Metadata | None) -> DocumentFacts:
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
    )


def _first(name: Path, folders: Iterable[Path]) -> Path | None:
    spellings = name.name, name.name.upper(), name.stem + name.suffix.upper()
    paths = (folder / spelling for folder in folders for spelling in spellings)
    return next((path for path in paths if path.is_file()), None)
