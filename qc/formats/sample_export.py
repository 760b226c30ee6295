"""The drawn sample: a note of its seed, and lists for field work."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from qc.formats import atomic
from qc.formats.findings_export import write_csv
from qc.formats.geopackage import Layer, write_layers
from rules.errors import InputError
from rules.evidence.header import Crs
from rules.evidence.tile import TileEvidence
from rules.sampling.draw import Stratum
from rules.text import read_json

_NOTE = "sample.json"
_AGAIN = "failed before"  # the stratum of a tile that was not drawn


class SampleNote(BaseModel):
    """`sample.json`: the seed, which a later run on the same files uses again."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    format_version: Literal[1] = 1
    lot: str
    seed: int


def lot_key(identity: Sequence[object]) -> str:
    """A short name for whatever tells one lot from another."""
    return hashlib.sha256(json.dumps(identity).encode()).hexdigest()


def read_note(folder: Path) -> SampleNote | None:
    """The note of an earlier run. A damaged one must not give a new draw in silence."""
    path = folder / _NOTE
    if not path.exists():
        return None
    try:
        return SampleNote.model_validate(read_json(path))
    except (InputError, ValidationError) as error:
        raise InputError(
            f"{path} is damaged or too new, so the seed of the sample is unknown. Restore it, or "
            "remove it to draw a new sample."
        ) from error


def write_note(folder: Path, note: SampleNote) -> None:
    """Write `sample.json`."""
    atomic.write_text(folder / _NOTE, note.model_dump_json(indent=1) + "\n")


def write_sample(
    folder: Path,
    seed: int,
    tiles: Sequence[TileEvidence],
    strata: Sequence[Stratum],
    drawn: frozenset[str],
    crs: Crs | None,
) -> None:
    """Write `sample.csv` and `sample.gpkg`."""
    stratum = {path: own.name for own in strata for path in own.tiles if path in drawn}
    rows = []
    for tile in tiles:
        bounds = tile.footprint.bounds if tile.footprint else [None] * 4
        rows.append([tile.name, stratum.get(tile.name, _AGAIN), seed, *bounds])
    columns = ("tile", "stratum", "seed", "west", "south", "east", "north")
    write_csv(folder / "sample.csv", columns, rows)
    features = [[*row, tile.footprint] for row, tile in zip(rows, tiles, strict=True)]
    layer = Layer("sample", "Polygon", columns, features)
    write_layers(folder / "sample.gpkg", [layer], crs.wkt if crs else None)


def remove_sample(folder: Path) -> None:
    """Drop the lists of an earlier run, which would belie a full inspection."""
    if (folder / _NOTE).exists():
        for name in ("sample.csv", "sample.gpkg"):
            (folder / name).unlink(missing_ok=True)
