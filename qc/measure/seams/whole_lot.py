"""All the seams of a mosaic."""

from collections.abc import Sequence
from functools import partial

import shapely

from qc.engine.sources import Source
from qc.formats.seamlines import SeamPiece
from qc.measure.delivered import Delivered, opened
from qc.measure.seams.borders import Border, borders_of, midlines, named_pieces, unexplained
from qc.measure.seams.stations import measure_seam
from qc.runtime.run import Run
from rules.evidence.lot import imaged_extent
from rules.evidence.seams import Seam, Seams
from rules.evidence.subjects import SeamFacts
from rules.messages import say

_REACH_PX = 128  # no station looks further from its seam


def measure_seams(
    delivered: Delivered,
    seamlines: Sequence[SeamPiece],
    sources: Sequence[Source],
    run: Run,
    *,
    area: shapely.Geometry | None,
    water: shapely.Geometry | None,
    buildings: tuple[shapely.Geometry, ...] | None,
) -> SeamFacts:
    """Along the seamlines, or without any midway between the sources. Water is left out."""
    if not (delivered.tiles and (seamlines or sources)):
        return SeamFacts()
    if not seamlines:
        run.notes.append(
            say(
                "note.midlines",
                "No seamlines are given, so the sources are compared midway between them.",
            )
        )
    if water and water.intersects(delivered.ground):
        run.notes.append(say("note.seams-on-water", "Seams on exempt water are not measured."))
    pieces = named_pieces(seamlines or midlines(sources))
    dry = delivered.ground - (water or shapely.Polygon())
    borders = borders_of(pieces, dry, delivered.span)
    seams = _measure_each(borders, delivered, sources, run)
    doubt = None
    if seamlines:
        imaged = dry & (imaged_extent(delivered.pixels.coverage, area) or dry)
        doubt = unexplained(pieces, borders, imaged, sources, delivered.span)
    return SeamFacts(Seams(seams, tuple(pieces), buildings, doubt))


def _measure_each(
    borders: Sequence[Border], delivered: Delivered, sources: Sequence[Source], run: Run
) -> tuple[Seam, ...]:
    span = delivered.span
    with (
        opened(delivered.sources, delivered.pixel_m) as mosaic,
        opened(sources, delivered.pixel_m) as frames,
        run.workers.progress("Seams", len(borders), " seams") as advance,
    ):

        def measure(border: Border) -> Seam:
            seam = delivered.recall(
                Seam,
                partial(measure_seam, border, mosaic, frames if sources else None, span),
                where=shapely.MultiLineString(border.lines).envelope.buffer(_REACH_PX * span, 1),
                terms=("seam", border.name, border.frames, [line.wkb_hex for line in border.lines]),
                others=sources,
            )
            advance(1)
            return seam

        return tuple(run.workers.run(partial(measure, border) for border in borders))
