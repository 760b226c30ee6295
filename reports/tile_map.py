"""The geometry of the report's map, in the units of its SVG."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from reports.language import Language
from reports.stored_texts import StoredTexts
from rules.findings import Status
from rules.messages import Number, term
from rules.result import MapRecord, Point, Result
from rules.verdict import tile_statuses

_SIDE = 1000
_LEAST_FRAME = 8  # a tile smaller than this on the map gets a ring, so that it can be found
_MOST_MARKS = 300
_MOST_TITLED = 400
_MARK_MARGIN = 5
_UNSAMPLED = "unsampled"
_KIND_NAMES: dict[str, str] = {
    Status.FAIL: term("fail"),
    Status.REVIEW: term("review"),
    Status.NOT_RUN: term("not run"),
    Status.WARN: term("warn"),
    Status.PASS: term("pass"),
    _UNSAMPLED: term("unsampled"),
}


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
    path: str | None = None  # its outline, which is drawn in place of the box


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


def tile_map(result: Result, record: MapRecord, language: Language) -> TileMap:
    """Lay out the tiles and the findings over the mosaic."""
    west, south, east, north = record.bounds
    scale = _SIDE / max(east - west, north - south)

    def at(x: float, y: float) -> Point:
        return round((x - west) * scale, 1), round((north - y) * scale, 1)

    def outline(points: Iterable[Point]) -> str:
        return "M" + "L".join(f"{x:g} {y:g}" for x, y in (at(*point) for point in points)) + "Z"

    statuses = tile_statuses(result.findings)
    frames = []
    rings = set()
    plain: dict[str, list[str]] = {}
    for tile in result.tiles:
        if not tile.corners:
            continue
        status = statuses.get(tile.path, Status.PASS)
        fine = status in (Status.PASS, Status.NOT_APPLICABLE)
        kind: str = status
        if fine:
            kind = Status.PASS if tile.inspected else _UNSAMPLED
        xs, ys = zip(*(at(*corner) for corner in tile.corners), strict=True)
        size = max(xs) - min(xs)
        centre = (sum(xs) / 4, sum(ys) / 4)
        if size < _LEAST_FRAME and len(result.tiles) <= _MOST_TITLED:
            rings.add(centre)
        if len(result.tiles) > _MOST_TITLED and kind in (Status.PASS, _UNSAMPLED, Status.WARN):
            plain.setdefault(kind, []).append(outline(tile.corners))
            continue
        badge = min(15, max(size / 4, 5))
        corner = (min(xs) + 1.4 * badge, min(ys) + 1.4 * badge) if size > 30 else centre
        title = f"{tile.path}: {language.term(_KIND_NAMES[kind])}"
        frames.append(
            TileOutline(outline(tile.corners), kind, title, None if fine else corner, badge)
        )
    frames.sort(key=lambda frame: (frame.badge is not None, frame.kind == Status.FAIL))

    texts = StoredTexts(result, language)
    unsettled = [finding for finding in result.findings if finding.status.rank < Status.PASS.rank]
    unsettled.sort(key=lambda finding: finding.status.rank)
    places = [(finding, place) for finding in unsettled for place in finding.places]
    marks = []
    for finding, place in places[:_MOST_MARKS]:
        left, bottom = at(*place.bounds[:2])
        right, top = at(*place.bounds[2:])
        box = (
            left - _MARK_MARGIN,
            top - _MARK_MARGIN,
            round(right - left + 2 * _MARK_MARGIN, 1),
            round(bottom - top + 2 * _MARK_MARGIN, 1),
        )
        title = f"{finding.rule}: {texts.text(place.label)}"
        large = max(right - left, bottom - top) >= _LEAST_FRAME
        path = outline(place.outline) if place.outline and large else None
        marks.append(PlaceBox(box, finding.status, title, path))

    bar_m = _round_length(_SIDE / 5 / scale * record.metres_per_unit)
    bar = Number(bar_m / 1000, "g", "km") if bar_m >= 1000 else Number(bar_m, "g", "m")
    width, height = at(east, south)
    return TileMap(
        width=width,
        height=height,
        frames=[TileOutline("".join(paths), kind) for kind, paths in plain.items()] + frames,
        rings=sorted(rings),
        marks=marks,
        area="".join(map(outline, record.area)),
        scale_length=bar_m / record.metres_per_unit * scale,
        scale_label=language.number(bar),
    )


def _round_length(most: float) -> float:
    power = 10.0 ** math.floor(math.log10(most))
    return max((step * power for step in (1, 2, 5) if step * power <= most), default=power)
