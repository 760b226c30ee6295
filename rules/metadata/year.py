import re

import shapely

from rules import sweden
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits
from rules.registry import Scope, rule

_SOURCES = (
    ("flygbild", "tidpunkt"),
    ("ortofoto", "flygar"),
    ("uttag", "flygar"),
    ("terrain", "insamlingsdatum"),
)


def flight_year(tile: TileEvidence) -> int | None:
    """The year of most of a tile, from the most detailed metadata that tells it."""
    for kind, key in _SOURCES:
        parts = [
            (int(found[0]), (shapely.make_valid(item.geometry) & tile.footprint).area)
            for item in (tile.documents[kind].items if kind in tile.documents else ())
            if item.geometry
            and tile.footprint
            and (found := re.match(r"\d{4}", str(item.fields.get(key))))
        ]
        if any(area for _, area in parts):
            return sweden.year_by_area(parts)
    return None


@rule("metadata.year", scope=Scope.HEADER)
def year(tile: TileEvidence, lot: LotEvidence, limits: Limits) -> Outcome:
    """The declared flight year is that of the larger part of the tile.

    The parts are the seam polygons with their times, or else the orthophotos that the tile was
    made from. On a tie the later year counts.
    """
    extract, true = tile.documents.get("uttag"), flight_year(tile)
    declared = extract.items[0].number("flygar") if extract and extract.items else None
    if extract is None or declared is None or true is None:
        return Outcome(Status.NOT_RUN, "There is no readable metadata; see metadata.fields.")
    if declared == true:
        return Outcome(Status.PASS, f"The flight year is {true}.")
    return Outcome(
        Status.FAIL,
        f"{extract.name} has flygar {declared:.0f}, but most of the tile is from {true}.",
    )
