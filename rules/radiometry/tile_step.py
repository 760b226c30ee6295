import math
from collections.abc import Iterator
from statistics import median

import shapely

from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Place, Status
from rules.limits import Limits, Positive, Range
from rules.registry import Scope, rule

# The corners at which the top, bottom, left and right edge start and end.
_EDGES = ((0, 1), (3, 2), (0, 3), (1, 2))
_FACING = ((0, 1), (1, 0), (2, 3), (3, 2))
_FEWEST_STRETCHES = 4


class TileStepLimits(Limits):
    max_step: Positive
    """The largest step in intensity, on the 8-bit scale."""


@rule("radiometry.tile-step", scope=Scope.BLOCK)
def tile_step(lot: LotEvidence, limits: TileStepLimits) -> Iterator[Outcome]:
    """Tone does not jump from one tile to the next.

    The last pixels of one tile and the first of its neighbour show nearly the same ground, so a
    step between them comes from processing and not from land cover. The value is the median step
    along a whole shared edge. The built-in limit is ours, and advisory.
    """
    block, allowed = lot.block, Range(high=limits.max_step)
    measured = {tile.name for tile in lot.measured}
    steps = []
    for pair in lot.coverage.neighbours:
        first, second = lot.tiles[pair.first], lot.tiles[pair.second]
        if first.name in measured and second.name in measured and (found := _step(first, second)):
            steps.append((block.as_8_bit(found[0]), found[1], f"{first.name} and {second.name}"))
    if not steps:
        yield Outcome(Status.NOT_APPLICABLE, "No two measured tiles share a whole edge.")
        return
    faults = [step for step in steps if not allowed.holds(step[0])]
    for step, edge, subject in faults:
        message = f"Intensity jumps by {allowed.show(step)} grey values at the shared edge."
        place = Place(edge.bounds, "step in tone")
        yield Outcome(Status.FAIL, message, step, str(allowed), subject, (place,))
    if not faults:
        yield allowed.judge(max(step[0] for step in steps), "The largest step between tiles")


def _step(first: TileEvidence, second: TileEvidence) -> tuple[float, shapely.LineString] | None:
    """The step in tone along the edge that two tiles share, and that edge."""
    here, there = (shapely.get_coordinates(tile.footprint) for tile in (first, second))
    for mine, theirs in _FACING:
        ends = zip(_EDGES[mine], _EDGES[theirs], strict=True)
        if all(math.dist(here[a], there[b]) < 3 * first.pixel_span for a, b in ends):
            tones = zip(
                first.pixels.tone_edges[mine], second.pixels.tone_edges[theirs], strict=True
            )
            steps = [a - b for a, b in tones if a is not None and b is not None]
            if len(steps) >= _FEWEST_STRETCHES:
                return abs(median(steps)), shapely.LineString([here[i] for i in _EDGES[mine]])
    return None
