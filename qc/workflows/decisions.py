"""Tying an inspector's entries to the tiles that they rest on, and laying them over a lot."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import shapely

from qc.formats.checksum import sha256_of
from qc.formats.crs import metres_per_unit
from rules.evidence.lot import LotEvidence
from rules.evidence.points import CheckPoint
from rules.evidence.tile import TileEvidence
from rules.inspection import (
    Act,
    Decided,
    Entry,
    Look,
    Measurement,
    Outline,
    Ruling,
    Standing,
    Withdrawal,
    topic_of,
)
from rules.wording import listed

_MOST_NAMED = 16


class Grounds:
    """Which tiles an act rests on, and their state."""

    def __init__(self, lot: LotEvidence, root: Path) -> None:
        self._lot, self._root = lot, root
        self._by_name = {tile.name: tile for tile in lot.tiles}
        self._frames = shapely.STRtree([tile.footprint for tile in lot.tiles])
        self._seams = {seam.name: seam for seam in lot.known_seams.seams} if lot.known_seams else {}
        self.points = {p.id: p for p in lot.known_points.awaiting} if lot.known_points else {}
        self._sha256 = cache(self._checksum)

    def tiles_of(self, act: Act) -> list[TileEvidence]:
        """A ruling on the lot as a whole rests on every tile that was inspected."""
        where = None
        match act:
            case Look(tile=name) | Ruling(subject=name) if name in self._by_name:
                return [self._by_name[name]]
            case Ruling(subject=name) if name in self._seams:
                where = shapely.MultiLineString(self._seams[name].lines)
            case Ruling():
                return [tile for tile in self._lot.tiles if tile.inspected]
            case Outline(ring=ring):
                where = shapely.make_valid(shapely.Polygon(ring))
            case Measurement(id=id, position=position) if id in self.points:
                where = shapely.multipoints([position or self.points[id].position])
        return [self._lot.tiles[i] for i in sorted(self._frames.query(where, "intersects"))]

    def state_of(self, act: Act) -> tuple[dict[str, str], str]:
        """The `checksums` and the `basis` of an entry for this act, as things are now."""
        tiles = self.tiles_of(act)
        sums = {tile.name: tile.sha256 or self._sha256(tile.name) for tile in tiles}
        places = [tuple(round(v, 9) for v in tile.placement or ()) for tile in tiles]
        if len(sums) > _MOST_NAMED and not isinstance(act, Outline):
            sums = {"*": _digest(sums)}
        return sums, _digest((sums, places)) if tiles else ""

    def unchanged_ground(self, entry: Entry) -> shapely.Geometry:
        """The tiles of an entry that still have the same content."""
        now = self.state_of(entry.act)[0].items() & entry.checksums.items()
        return shapely.union_all([self._by_name[name].footprint for name, _ in sorted(now)])

    def _checksum(self, name: str) -> str:
        with suppress(OSError):
            return sha256_of(self._root / name)
        return ""


def _digest(facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()


def standings(entries: Sequence[Entry], grounds: Grounds) -> list[Decided]:
    """Every entry but the withdrawals, with whether it counts."""
    withdrawn = {entry.act.number for entry in entries if isinstance(entry.act, Withdrawal)}
    latest = {topic_of(entry): entry.number for entry in entries}

    def standing(entry: Entry) -> Standing:
        if entry.number in withdrawn:
            return "withdrawn"
        if latest[topic_of(entry)] != entry.number:
            return "replaced"
        if isinstance(entry.act, Outline):  # it holds on each tile that is unchanged
            return "lapsed" if grounds.unchanged_ground(entry).is_empty else "in force"
        return (
            "in force"
            if entry.basis and grounds.state_of(entry.act)[1] == entry.basis
            else "lapsed"
        )

    kept = (entry for entry in entries if not isinstance(entry.act, Withdrawal))
    return [Decided(entry=entry, standing=standing(entry)) for entry in kept]


def with_decisions(
    lot: LotEvidence, decided: Sequence[Decided], grounds: Grounds
) -> tuple[LotEvidence, list[str]]:
    """Add the looks, outlines and measurements that are in force. Returns notes too."""
    entries = [one.entry for one in decided if one.standing == "in force"]
    acts = [entry.act for entry in entries]
    rings: dict[str, list[shapely.Geometry]] = {}
    for entry in entries:
        if isinstance(act := entry.act, Outline):
            shape = shapely.make_valid(shapely.Polygon(act.ring), method="structure")
            rings.setdefault(act.cover, []).append(shape & grounds.unchanged_ground(entry))
    lot = replace(
        lot,
        looks={act.tile: act.faults for act in acts if isinstance(act, Look)},
        outlined={cover: shapely.union_all(shapes) for cover, shapes in rings.items()},
    )
    if not ((points := lot.known_points) and points.awaiting):
        return lot, []

    seen = {act.id: act.position for act in acts if isinstance(act, Measurement)}
    measured = [_measured(p, at, lot) for p in points.awaiting if (at := seen.get(p.id))]
    skipped = [point.id for point in points.awaiting if point.id in seen and not seen[point.id]]
    awaiting = tuple(point for point in points.awaiting if point.id not in seen)
    lot = replace(
        lot, known_points=replace(points, listed=(*points.listed, *measured), awaiting=awaiting)
    )
    return lot, [f"The inspector skipped the check points {listed(skipped, 50)}."] * bool(skipped)


def _measured(point: CheckPoint, at: tuple[float, float], lot: LotEvidence) -> CheckPoint:
    assert point.position is not None
    scale = metres_per_unit(lot.crs, *point.position)
    dx, dy = (round((a - b) * m, 4) for a, b, m in zip(at, point.position, scale, strict=True))
    return replace(point, dx_m=dx, dy_m=dy)
