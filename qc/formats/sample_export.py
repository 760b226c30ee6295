"""The drawn sample: a note of its seed, and lists for field work."""

import hashlib
import json
import warnings
from collections.abc import Sequence
from pathlib import Path

from qc.formats import atomic
from qc.formats.findings_export import write_csv
from rules.errors import InputError
from rules.evidence.header import Crs
from rules.evidence.tile import TileEvidence
from rules.sampling.draw import Stratum
from rules.text import read_json

_NOTE = "sample.json"


def lot_key(identity: Sequence[object]) -> str:
    """A short name for whatever tells one lot from another."""
    return hashlib.sha256(json.dumps(identity).encode()).hexdigest()


def noted_seed(folder: Path, key: str) -> int | None:
    """The seed that was drawn earlier for this very lot, if any."""
    try:
        note = read_json(folder / _NOTE)
        return int(note["seed"]) if note["lot"] == key else None
    except (InputError, LookupError, TypeError, ValueError):
        return None


def write_sample(
    folder: Path,
    key: str,
    seed: int,
    tiles: Sequence[TileEvidence],
    strata: Sequence[Stratum],
    crs: Crs | None,
) -> None:
    """Write `sample.json`, `sample.csv` and `sample.gpkg`."""
    import geopandas

    note = {"format_version": 1, "lot": key, "seed": seed}
    atomic.write_text(folder / _NOTE, json.dumps(note, indent=1) + "\n")
    stratum = {path: s.name for s in strata for path in s.tiles}
    rows = [
        [t.name, stratum[t.name], seed, *(t.footprint.bounds if t.footprint else [None] * 4)]
        for t in tiles
    ]
    columns = ("tile", "stratum", "seed", "west", "south", "east", "north")
    write_csv(folder / "sample.csv", columns, rows)
    shapes = [tile.footprint for tile in tiles]
    layer = geopandas.GeoDataFrame(rows, columns=columns, geometry=shapes, crs=crs and crs.wkt)
    with atomic.replacing(folder / "sample.gpkg") as partial, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        layer.to_file(partial, layer="sample", geometry_type="Polygon", VERSION="1.3")


def remove_sample(folder: Path) -> None:
    """Drop the lists of an earlier run, which would belie a full inspection."""
    if (folder / _NOTE).exists():
        for name in ("sample.csv", "sample.gpkg"):
            (folder / name).unlink(missing_ok=True)
