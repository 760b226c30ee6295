from collections.abc import Iterator

import shapely

from rules.checklist import none_of
from rules.evidence.documents import Document
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits, Percent
from rules.registry import Scope, rule


class GeometryLimits(Limits):
    tolerance_percent: Percent = 0.5
    """How much of the tile's image the polygons may miss or cover twice."""


@rule("metadata.geometry", scope=Scope.TILE)
def geometry(tile: TileEvidence, lot: LotEvidence, limits: GeometryLimits) -> Outcome:
    """The polygons in the metadata are valid, in the tile's CRS, and cover its image once.

    The polygon of `uttag` must also stay inside the tile.
    """
    documents = {kind: d for kind, d in tile.documents.items() if d.items}
    if not documents or tile.footprint is None:
        return Outcome(Status.NOT_RUN, "There is no readable metadata; see metadata.fields.")
    edge = (
        [*tile.pixels.voids.at_edge, *(c.patch for c in tile.pixels.voids.collars)]
        if tile.known_heights is None
        else []
    )
    image = tile.footprint - shapely.union_all(
        [tile.on_ground(patch.outline) for patch in edge] or [shapely.Polygon()]
    )
    slack = limits.tolerance_percent / 100 * image.area + image.length * tile.pixel_span
    faults = (f for kind, d in documents.items() for f in _faults(kind, d, tile, image, slack))
    return none_of(faults, "The polygons fit the tile.")


def _faults(
    kind: str, document: Document, tile: TileEvidence, image: shapely.Geometry, slack: float
) -> Iterator[str]:
    shapes = [item.geometry for item in document.items]
    if not all(shape and shape.area and shape.is_valid for shape in shapes):
        yield f"{document.name} has a feature without a valid polygon."
        return
    if tile.header.crs and document.crs not in (None, tile.header.crs.id):
        yield f"{document.name} is in {document.crs}, not in the lot's CRS."
    ground = document.ground
    if (bare := (image - ground).area) > slack:
        yield f"The polygons of {document.name} miss {100 * bare / image.area:.1f} % of the image."
    if (
        kind == "flygbild"
        and sum(shapely.area(shapely.intersection(shapes, image))) - (ground & image).area > slack
    ):
        yield f"The polygons of {document.name} overlap."
    if kind == "uttag" and (ground - tile.footprint).area > slack:
        yield f"The polygon of {document.name} reaches outside the tile."
