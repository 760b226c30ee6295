from rules.evidence.lot import LotEvidence
from rules.evidence.pixels import INTENSITY
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits
from rules.registry import Scope, rule

# A sliver of a few pixels at the rim of the lot can be one colour by chance.
_FEWEST_PIXELS = 64
_END_LEVELS, _LEAST_SPREAD = 4, 0.1  # on the 8-bit scale


@rule("radiometry.blank", scope=Scope.TILE)
def blank(tile: TileEvidence, lot: LotEvidence, limits: Limits) -> Outcome:
    """The tile holds an image, in every band.

    A failed export can leave a well-formed file of nodata or of one flat colour. A tile that is
    nearly black or white, or has a band that hardly varies, goes to a person: it may be sea or
    snow. A tile that lies outside `--area` may be empty.
    """
    pixels = tile.pixels
    if 0 < pixels.valid_pixels < _FEWEST_PIXELS:
        return Outcome(Status.PASS, "The tile holds a sliver of image.")
    if lot.area and tile.footprint and not (lot.area & tile.footprint).area:
        return Outcome(Status.NOT_APPLICABLE, "The tile lies outside the ordered area.")
    if not pixels.valid_pixels:
        return Outcome(Status.FAIL, "The tile has no valid pixel.")
    if all(band.min == band.max for band in pixels.figures.values()):
        return Outcome(Status.FAIL, "Every valid pixel has the same colour.")

    usual = tile.header.bands.kind == lot.usual_bands
    scale = 255 / ((1 << (lot.block.bits if usual else tile.header.bands.stored_bits)) - 1)
    mean = pixels.figures[INTENSITY].mean * scale
    if not _END_LEVELS < mean < 255 - _END_LEVELS:
        return Outcome(Status.REVIEW, f"The tile is nearly {'black' if mean < 128 else 'white'}.")
    if dead := [
        n for n in tile.header.bands.names if pixels.figures[n].std * scale < _LEAST_SPREAD
    ]:
        return Outcome(Status.REVIEW, f"There is next to no variation in {' and '.join(dead)}.")
    return Outcome(Status.PASS, "The tile holds an image.")
