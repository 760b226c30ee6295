"""Steps in tone or height along the edges that tiles share."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import median

import shapely

from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Place, Range, Status

Edges = Sequence[Sequence[float | None]]  # top, bottom, left and right, in equal stretches

# The corners at which each edge starts and ends, and which edges can meet.
_ENDS = ((0, 1), (3, 2), (0, 3), (1, 2))
_FACING = ((0, 1), (1, 0), (2, 3), (3, 2))
_FEWEST_STRETCHES = 4


def judge_steps(
    lot: LotEvidence, edges: Mapping[str, Edges], scale: float, allowed: Range
) -> Iterator[Outcome]:
    """One outcome for each step that is too large; or else one for the largest."""
    steps = []
    for pair in lot.coverage.neighbours:
        first, second = lot.tiles[pair.first], lot.tiles[pair.second]
        if first.name in edges and second.name in edges and (found := _step(first, second, edges)):
            steps.append((scale * found[0], found[1], f"{first.name} / {second.name}"))
    if not steps:
        yield Outcome(Status.NOT_APPLICABLE, "No two measured tiles share a whole edge.")
        return
    faults = [step for step in steps if not allowed.holds(step[0])]
    for step, edge, subject in faults:
        yield allowed.judge(step, "The step at the shared edge", subject=subject).at(
            [Place(edge.bounds, "step")]
        )
    if not faults:
        yield allowed.judge(max(step[0] for step in steps), "The largest step between tiles")


def _step(
    first: TileEvidence, second: TileEvidence, edges: Mapping[str, Edges]
) -> tuple[float, shapely.LineString] | None:
    here, there = (shapely.get_coordinates(tile.footprint) for tile in (first, second))
    for mine, theirs in _FACING:
        ends = zip(_ENDS[mine], _ENDS[theirs], strict=True)
        if all(math.dist(here[a], there[b]) < 3 * first.pixel_span for a, b in ends):
            values = zip(edges[first.name][mine], edges[second.name][theirs], strict=True)
            steps = [a - b for a, b in values if a is not None and b is not None]
            if len(steps) >= _FEWEST_STRETCHES:
                return abs(median(steps)), shapely.LineString([here[i] for i in _ENDS[mine]])
    return None
