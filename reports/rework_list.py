"""The rework list: which tiles, what fault, where."""

from typing import NamedTuple

import shapely

from reports.language import ENGLISH, Language
from reports.stored_texts import StoredTexts
from rules.findings import LOT
from rules.result import Result
from rules.rework import failures

_DECIMALS = 7  # about a centimetre, where the coordinates are degrees


class Job(NamedTuple):
    """One place to mend. A fault of a whole tile or of the lot has no position."""

    tile: str
    rule: str
    fault: str
    place: str
    easting: float | None
    northing: float | None


def rework_list(result: Result, language: Language = ENGLISH) -> list[Job]:
    """A row for each place of each binding failure, tile by tile."""
    texts = StoredTexts(result, language)
    names = [tile.path for tile in result.tiles]
    frames = shapely.STRtree([t.corners and shapely.Polygon(t.corners) for t in result.tiles])
    known = set(names)

    def tile_at(east: float, north: float) -> str:
        under = frames.query(shapely.Point(east, north))
        return names[min(under)] if len(under) else ""

    jobs = []
    for finding in failures(result.findings):
        own_tile = finding.subject if finding.subject in known else ""
        fault = texts.message(finding)
        if not own_tile and finding.subject != LOT:
            fault = f"{texts.subject(finding.subject)}: {fault}"
        if not finding.places:
            jobs.append(Job(own_tile, finding.rule, fault, "", None, None))
        for place in finding.places:
            east, north = place.focus or place.centre
            job = Job(
                tile=own_tile or tile_at(east, north),
                rule=finding.rule,
                fault=fault,
                place=texts.text(place.label),
                easting=round(east, _DECIMALS),
                northing=round(north, _DECIMALS),
            )
            jobs.append(job)
    return sorted(jobs, key=lambda job: job.tile)
