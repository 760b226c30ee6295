from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits
from rules.registry import Scope, rule


@rule("radiometry.blank", scope=Scope.TILE)
def blank(tile: TileEvidence, lot: LotEvidence, limits: Limits) -> Outcome:
    """The tile holds an image.

    A failed export can leave a well-formed file of nodata or of one flat colour. Even calm water
    varies by a grey level. A tile that lies outside `--area` may be empty.
    """
    pixels = tile.pixels
    # A sliver of a few pixels at the rim of the lot can be one colour by chance.
    varies = any(band.min < band.max for band in pixels.figures.values())
    if varies or 0 < pixels.valid_pixels < 64:
        return Outcome(Status.PASS, "The tile holds an image.")
    if lot.area and tile.footprint and not (lot.area & tile.footprint).area:
        return Outcome(Status.NOT_APPLICABLE, "The tile is blank, but outside the ordered area.")
    if pixels.valid_pixels:
        return Outcome(Status.FAIL, "Every valid pixel has the same colour.")
    return Outcome(Status.FAIL, "The tile has no valid pixel.")
