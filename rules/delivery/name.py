import re
from collections.abc import Iterator
from typing import Literal

from rules import sweden
from rules.checklist import none_of
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome
from rules.limits import Limits
from rules.metadata.year import flight_year
from rules.registry import Scope, rule


class NameLimits(Limits):
    scheme: Literal["lantmateriet", "denmark"]
    """Whose names: "lantmateriet" or "denmark"."""


@rule("delivery.name", scope=Scope.HEADER)
def name(tile: TileEvidence, lot: LotEvidence, limits: NameLimits) -> Outcome:
    """The file's name tells the tile's true position and year.

    Danish tiles are `1km_NNNN_EEE`, after the south-west corner in kilometres. Swedish tiles have
    [several schemes](../sweden.md#names), and the flight year of most of their area.
    """
    faults = _danish(tile) if limits.scheme == "denmark" else _swedish(tile)
    return none_of(faults, "The name fits the tile.")


def _misplaced(tile: TileEvidence, *stated: int | None) -> Iterator[str]:
    if any(
        s is not None and abs(s - true) >= 1
        for s, true in zip(stated, tile.own_bounds, strict=True)
    ):
        west, south, east, north = (f"{edge:.10g}" for edge in tile.own_bounds)
        yield f"The name does not fit the corners, N {south} E {west} and N {north} E {east}."


def _danish(tile: TileEvidence) -> Iterator[str]:
    if not (found := re.search(r"(?:^|_)1km_(\d{4})_(\d{3})$", tile.stem)):
        yield "The name is not like 1km_6200_560."
        return
    south, west = 1000 * int(found[1]), 1000 * int(found[2])
    yield from _misplaced(tile, west, south, west + 1000, south + 1000)


def _swedish(tile: TileEvidence) -> Iterator[str]:
    if (told := sweden.parse_name(tile.stem)) is None:
        yield "The name follows none of Lantmäteriet's schemes."
        return
    yield from _misplaced(tile, told.west, told.south, told.east, told.north)
    header = tile.header
    zone = sweden.ZONES.get(header.crs.id) if header.crs else None
    if None not in (told.zone, zone) and told.zone != zone:
        yield f"The zone prefix must be {zone}." if zone else "The name must have no zone prefix."
    # Three bands are read as true colour unless they are described, so "i" may stand for them.
    spectra = {sweden.LETTERS[header.bands.layout][1]} | {"i" * (header.bands.layout == "rgb")}
    if told.spectrum and told.spectrum not in spectra:
        yield f"The name's letter for the bands, {told.spectrum}, does not fit the file."
    if (year := flight_year(tile)) and year != told.year:
        yield f"The name says {told.year}, but the metadata gives {year}."
