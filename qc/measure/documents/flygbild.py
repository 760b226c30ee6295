"""Seams, frames and coverage, as Lantmäteriet's `flygbild` files declare them."""

from dataclasses import dataclass

import shapely

from qc.formats.seamlines import SeamPiece
from qc.formats.times import parse_time
from qc.lot import Lot
from qc.runtime.run import Run
from rules.evidence.documents import Item
from rules.evidence.flight import Exposure, Figure
from rules.evidence.subjects import OrderFacts
from rules.messages import say

_OUTLINE_SLACK_PX = 2  # the polygons follow the imagery's edge only so closely


@dataclass(frozen=True)
class DeclaredFrames:
    """What the files say. It is all empty where there are none."""

    pieces: tuple[SeamPiece, ...] = ()
    exposures: tuple[Exposure, ...] = ()
    on_every_tile: bool = False


def read_declared_frames(lot: Lot, run: Run) -> DeclaredFrames:
    """Each frame's part of each tile."""
    parts: list[tuple[Item, shapely.Geometry]] = []
    on_every_tile = True
    for tile in lot.known.tiles:
        document = tile.documents.get("flygbild")
        items = document.items if document else ()
        on_every_tile = on_every_tile and bool(items)
        for item in items:
            if item.geometry and tile.footprint:
                parts.append((item, shapely.make_valid(item.geometry).buffer(0) & tile.footprint))
    parts = [(item, shape) for item, shape in parts if shape.area]
    if not parts:
        return DeclaredFrames()
    run.notes.append(
        say("note.flygbild-seams", "Seam polygons and times are taken from the flygbild files.")
    )
    exposures = [_exposure(item, shape) for item, shape in parts]
    pieces = tuple(
        SeamPiece(shape.buffer(0), exposure.id, exposure.time)
        for (_, shape), exposure in zip(parts, exposures, strict=True)
    )
    once_each = {exposure.id: exposure for exposure in exposures}
    return DeclaredFrames(pieces, tuple(once_each.values()), on_every_tile)


def ordered_area(
    given: shapely.Geometry | None, declared: DeclaredFrames, lot: Lot, run: Run
) -> OrderFacts:
    """The area that is given, or else the outline of the frames' parts if every tile has some."""
    if given is not None or not declared.on_every_tile:
        return OrderFacts(given)
    run.notes.append(
        say(
            "note.flygbild-coverage",
            "The coverage is taken from the flygbild files, as no area is given.",
        )
    )
    covered = shapely.union_all([piece.geometry for piece in declared.pieces])
    outlines = shapely.get_exterior_ring(shapely.get_parts(covered))
    filled = shapely.union_all(shapely.polygons(outlines))
    span = next(tile.pixel_span for tile in lot.known.tiles if tile.footprint)
    return OrderFacts(filled.buffer(-_OUTLINE_SLACK_PX * span, 1) or None)


def _exposure(item: Item, shape: shapely.Geometry) -> Exposure:
    def figure(key: str) -> Figure | None:
        value = item.number(key)
        return None if value is None else Figure(value, declared=True)

    return Exposure(
        id=str(item.fields.get("bildidentitet", "unnamed")),
        centre=shape.centroid.coords[0],
        time=parse_time(item.fields.get("tidpunkt")),
        gsd_m=figure("markupplosning"),
        end_lap=figure("bildoverlapp"),
        side_lap=figure("strakoverlapp"),
        declared_sun_elevation=item.number("solhojd"),
    )
