import math
from collections.abc import Iterator

from rules import sweden
from rules.checklist import none_of
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome
from rules.limits import Limits, Positive
from rules.registry import Scope, rule


class ProductLimits(Limits):
    cut_outs: bool = False
    """Whether the order is for cut-outs of any size. A name with both corners always allows one."""
    terrain_tile_m: Positive | None = None
    """For a terrain model: the side of its tiles."""


@rule("delivery.product", scope=Scope.HEADER)
def product(tile: TileEvidence, lot: LotEvidence, limits: ProductLimits) -> Outcome:
    """The tile is one of Lantmäteriet's product variants, cut on the index grid.

    Pixels of 0.16 and 0.25 m come in 2.5 km tiles, and coarser ones in 5 km tiles. Four bands come
    only at 0.16 and 0.4 m, and only as GeoTIFF. A GeoTIFF has LZW and PixelIsArea.
    """
    return none_of(_faults(tile, limits), "The tile is a listed variant.")


def _faults(tile: TileEvidence, limits: ProductLimits) -> Iterator[str]:
    header, (west, south, east, north) = tile.header, tile.own_bounds
    pixel = round(max(header.pixel_size_m or (0,)), 6)
    if header.driver not in (("GTiff",) if limits.terrain_tile_m else ("GTiff", "JPEG")):
        yield "The file format is not one that Lantmäteriet delivers."
    if header.driver == "GTiff" and header.compression != "lzw":
        yield f"A GeoTIFF must have LZW compression, not {header.compression}."
    if header.pixel_is_point and not limits.terrain_tile_m:
        yield "The file says PixelIsPoint, not PixelIsArea."
    if header.bands.layout == "rgbi" and (
        pixel not in sweden.FOUR_BANDS_M or header.driver != "GTiff"
    ):
        yield "Four bands come only as GeoTIFF, at 0.16 and 0.4 m."
    side, name = limits.terrain_tile_m or sweden.TILE_M.get(pixel), sweden.parse_name(tile.stem)
    if side is None or limits.cut_outs or (name and name.cut_out):
        return
    if abs(east - west - side) > pixel / 2 or abs(north - south - side) > pixel / 2:
        yield f"The tile measures {east - west:g} by {north - south:g} m, not {side:g} m."
    elif max(abs(math.remainder(edge, side)) for edge in (west, south)) > pixel / 20:
        yield f"The corner is not on the {side:g} m grid."
