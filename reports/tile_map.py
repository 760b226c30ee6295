"""The geometry of the report's map, in the units of its SVG."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from rules.findings import Status
from rules.result import MapRecord, Point, Result
from rules.verdict import tile_statuses

_SIDE = 1000
_LEAST_FRAME = 8  # a tile smaller than this on the map gets a ring, so that it can be found
_MOST_MARKS = 300
_MOST_TITLED = 400


@dataclass(frozen=True)
class TileOutline:
    """One tile's outline, or the outlines of many that need no attention."""

    path: str
    kind: str
    title: str | None = None
    badge: Point | None = None
    badge_size: float = 0


@dataclass(frozen=True)
class PlaceBox:
    """A place that a finding points to."""

    box: tuple[float, float, float, float]  # x, y, width, height
    status: Status
    title: str


@dataclass(frozen=True)
class TileMap:
    """Everything that the map's template draws."""

    width: float
    height: float
    frames: list[TileOutline]
    rings: list[Point]
    marks: list[PlaceBox]
    area: str
    scale_length: float
    scale_label: str


def tile_map(result: Result, record: MapRecord) -> TileMap:
    """Lay out the tiles and the findings over the mosaic."""
    west, south, east, north = record.bounds
    scale = _SIDE / max(east - west, north - south)

    def at(x: float, y: float) -> Point:
        return round((x - west) * scale, 1), round((north - y) * scale, 1)

    def outline(points: Iterable[Point]) -> str:
        return "M" + "L".join(f"{x:g} {y:g}" for x, y in (at(*point) for point in points)) + "Z"

    statuses = tile_statuses(result.findings)
    frames, rings, plain = [], set(), dict[str, list[str]]()
    for tile in result.tiles:
        if not tile.corners:
            continue
        status = statuses.get(tile.path, Status.PASS)
        fine = status in (Status.PASS, Status.NOT_APPLICABLE)
        kind = ("pass" if tile.inspected else "unsampled") if fine else status
        xs, ys = zip(*(at(*corner) for corner in tile.corners), strict=True)
        size, centre = max(xs) - min(xs), (sum(xs) / 4, sum(ys) / 4)
        if size < _LEAST_FRAME and len(result.tiles) <= _MOST_TITLED:
            rings.add(centre)
        if len(result.tiles) > _MOST_TITLED and kind in ("pass", "unsampled", Status.WARN):
            plain.setdefault(kind, []).append(outline(tile.corners))
            continue
        badge = min(15, max(size / 4, 5))
        corner = (min(xs) + 1.4 * badge, min(ys) + 1.4 * badge) if size > 30 else centre
        title = f"{tile.path}: {kind.replace('_', ' ')}"
        frames.append(
            TileOutline(outline(tile.corners), kind, title, None if fine else corner, badge)
        )
    frames.sort(key=lambda frame: (frame.badge is not None, frame.kind == Status.FAIL))

    marks = []
    for finding in sorted(result.findings, key=lambda finding: finding.status.rank):
        for place in finding.places if finding.status.rank < Status.PASS.rank else ():
            (left, bottom), (right, top) = at(*place.bounds[:2]), at(*place.bounds[2:])
            box = left - 5, top - 5, round(right - left + 10, 1), round(bottom - top + 10, 1)
            marks.append(PlaceBox(box, finding.status, f"{finding.rule}: {place.label}"))

    bar_m = _round_length(_SIDE / 5 / scale * record.metres_per_unit)
    width, height = at(east, south)
    return TileMap(
        width=width,
        height=height,
        frames=[TileOutline("".join(paths), kind) for kind, paths in plain.items()] + frames,
        rings=sorted(rings),
        marks=marks[:_MOST_MARKS],
        area="".join(map(outline, record.area)),
        scale_length=bar_m / record.metres_per_unit * scale,
        scale_label=f"{bar_m / 1000:g} km" if bar_m >= 1000 else f"{bar_m:g} m",
    )


def _round_length(most: float) -> float:
    power = 10.0 ** math.floor(math.log10(most))
    return max((step * power for step in (1, 2, 5) if step * power <= most), default=power)
