"""The rework list: which tiles, what fault, where."""

from collections.abc import Iterator
from typing import NamedTuple

import shapely

from rules.findings import LOT
from rules.result import Result
from rules.rework import failures


class Job(NamedTuple):
    """One place to mend. A fault of a whole tile or of the lot has no position."""

    tile: str
    rule: str
    fault: str
    place: str
    easting: float | None
    northing: float | None


def rework_list(result: Result) -> list[Job]:
    """A row for each place of each binding failure, tile by tile."""
    names = [tile.path for tile in result.tiles]
    frames = shapely.STRtree([t.corners and shapely.Polygon(t.corners) for t in result.tiles])
    known = set(names)

    def jobs() -> Iterator[Job]:
        for f in failures(result.findings):
            own = f.subject if f.subject in known else None
            fault = f.message if own or f.subject == LOT else f"{f.subject}: {f.message}"
            if not f.places:
                yield Job(own or "", f.rule, fault, "", None, None)
            for place in f.places:
                east, north = place.focus or place.centre
                under = [] if own else sorted(frames.query(shapely.Point(east, north)))
                tile = own or (names[under[0]] if under else "")
                yield Job(tile, f.rule, fault, place.label, round(east, 7), round(north, 7))

    return sorted(jobs(), key=lambda job: job.tile)
