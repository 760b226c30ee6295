"""Points whose residuals are relative to a reference orthophoto."""

from collections.abc import Sequence
from functools import partial
from itertools import chain

import shapely

from qc.engine.sources import Source
from qc.formats.checksum import glance_at
from qc.measure.delivered import Delivered, opened
from qc.measure.matching import SEARCH
from qc.measure.points.automatic import candidates, residual_at
from qc.runtime.run import Run
from rules.errors import InputError
from rules.evidence.points import CheckPoint, CheckPoints
from rules.evidence.shifts import ShiftFacts
from rules.messages import say
from rules.wording import amount

Position = tuple[float, float]
Match = tuple[bool, Position | None]  # whether both have image there, and the residual

# With fewer matches, those that are left may well be false ones.
_LEAST_MATCHED_PERCENT = 20
_FEWEST_MATCHES = 10
_BATCH = 25  # points in one task and one entry of the cache
_REACH_PX = 400  # the coarse search looks no further from its point
_DECIMALS = 4  # of a residual in metres


def match_reference(
    delivered: Delivered, reference: Sequence[Source], run: Run
) -> tuple[CheckPoints | None, ShiftFacts]:
    """The points that match, or none of them if too few do."""
    if not (delivered.tiles and reference):
        return None, ShiftFacts()
    _refuse_own(reference, delivered)
    places, matches = _match(delivered, reference, run)
    points: list[CheckPoint] = []
    for place, (_, residual) in zip(places, matches, strict=True):
        if residual:
            points.append(_point(f"R{len(points) + 1}", place, residual, delivered))
    tried = sum(attempted for attempted, _ in matches)
    share = 100 * len(points) / max(tried, 1)
    run.notes.append(
        say(
            "note.matched",
            "Against the reference, {matched} of {tried} points matched ({share}).",
            matched=len(points),
            tried=tried,
            share=amount(share, "%"),
        )
    )
    trusted = len(points) >= _FEWEST_MATCHES and share >= _LEAST_MATCHED_PERCENT
    return CheckPoints(tuple(points) if trusted else (), matched_percent=share), ShiftFacts()


def _refuse_own(reference: Sequence[Source], delivered: Delivered) -> None:
    """A lot that is matched against itself has no error."""
    by_glance = {glance_at(source.path): source for source in reference}
    for tile in delivered.tiles:
        path = delivered.paths[tile.name]
        if twin := by_glance.get(glance_at(path)):
            raise InputError(f"The reference {twin.path} is the tile {path.name} itself.")


def _match(
    delivered: Delivered, reference: Sequence[Source], run: Run
) -> tuple[list[Position], list[Match]]:
    """Match at the coarser of the two pixel sizes."""
    coarser_m = _tidy(max(delivered.pixel_m, *(source.gsd_m for source in reference)))
    span = _tidy(delivered.span * coarser_m / delivered.pixel_m)
    covered = shapely.union_all([source.footprint for source in reference])
    shared = delivered.ground.buffer(SEARCH * span, 1) & covered
    places = candidates(shared, len(delivered.tiles), span) if shared.area else []
    grid = delivered.pixels.tiles.usual_grid
    with (
        opened(delivered.sources, coarser_m) as ours,
        opened(reference, coarser_m) as theirs,
        run.workers.progress("Matching", len(places), " points") as advance,
    ):

        def match(batch: list[Position]) -> list[Match]:
            found = delivered.recall(
                list[Match],
                lambda: [residual_at(place, ours, theirs, span, grid) for place in batch],
                where=shapely.multipoints(batch).envelope.buffer(_REACH_PX * span, 1),
                terms=("reference", batch, coarser_m, tuple(grid or ())),
                others=reference,
            )
            advance(len(found))
            return found

        batches = (places[start : start + _BATCH] for start in range(0, len(places), _BATCH))
        results = run.workers.run(partial(match, batch) for batch in batches)
        return places, list(chain.from_iterable(results))


def _tidy(size: float) -> float:
    """A pixel size without the noise of a header's last digits."""
    return float(f"{size:.6g}")


def _point(id: str, place: Position, residual: Position, delivered: Delivered) -> CheckPoint:
    tile = delivered.tiles[delivered.frames.nearest(shapely.Point(place))]
    east_scale, north_scale = tile.header.metres_per_unit
    dx_m = round(residual[0] * east_scale, _DECIMALS)
    dy_m = round(residual[1] * north_scale, _DECIMALS)
    return CheckPoint(id, dx_m, dy_m, *place, tile.name)
