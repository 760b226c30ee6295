from collections.abc import Iterator

import shapely

from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Place, Status
from rules.limits import Limits, Positive
from rules.registry import Scope, rule
from rules.wording import listed

_MOST_PLACES = 30


class TopologyLimits(Limits):
    tolerance_px: Positive = 1.0
    """A gap or an overlap narrower than this is rounding."""


@rule("seam.topology", scope=Scope.LOT)
def topology(lot: LotEvidence, limits: TopologyLimits) -> Iterator[Outcome]:
    """The seams part the ground cleanly: no loops, islands, gaps or overlaps.

    A loop is an outline that crosses itself. An island is a part with one other frame all round
    it, or a closed line. There is one finding for each kind, and its value is their number. Lines
    cannot show gaps or overlaps.
    """
    pieces, polygons = lot.seams.pieces, lot.seams.polygons
    width = limits.tolerance_px * lot.coverage.pixel_span

    def wide(ground: shapely.Geometry) -> list[shapely.Geometry]:
        return [part for part in shapely.get_parts(ground.buffer(-width / 2)) if part.area]

    faults: dict[str, list[tuple[str, shapely.Geometry]]] = {
        "loops": [(n, g) for n, g in pieces if not (g.is_valid and g.is_simple)],
        "islands": [(n, g) for n, g in pieces if not g.area and g.is_closed and g.is_simple],
    }
    if polygons:
        shapes = [shape for _, shape in polygons]
        tree, union = shapely.STRtree(shapes), shapely.union_all(shapes)
        for name, shape in polygons:
            holes = [
                shapely.Polygon(r) for part in shapely.get_parts(shape) for r in part.interiors
            ]
            faults["islands"] += [(name, hole) for hole in holes if wide(hole & union)]
        bare = (lot.extent or shapely.Polygon()) - union
        rim = (lot.extent or union).buffer(0).boundary.buffer(8 * lot.coverage.pixel_span)
        faults["gaps"] = [("", gap) for gap in wide(bare - rim)]
        faults["overlaps"] = [
            (f"{polygons[a][0]} / {polygons[b][0]}", part)
            for a, b in tree.query(shapes, "intersects").T.tolist()
            if a < b
            for part in wide(shapes[a] & shapes[b])
        ]
    for kind, found in faults.items():
        names = listed(dict.fromkeys(name for name, _ in found if name))
        message = f"Found: {len(found)}." + f" See {names}." * bool(names)
        places = tuple(
            Place(
                shape.bounds,
                f"seam {kind[:-1]}",
                shapely.make_valid(shape).representative_point().coords[0],
            )
            for _, shape in found[:_MOST_PLACES]
        )
        yield Outcome(
            Status.FAIL if found else Status.PASS, message, len(found), "≤ 0", kind, places
        )
