from affine import Affine

from rules.evidence.header import Header, apply
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Positive
from rules.registry import Scope, rule


class WorldFileLimits(Limits):
    required: bool = False
    """Whether every tile must have such a file."""
    tolerance_px: Positive = 0.05
    """How far the file may place a corner from where the header does."""


@rule("format.world-file", scope=Scope.HEADER, unit="px")
def world_file(tile: TileEvidence, lot: LotEvidence, limits: WorldFileLimits) -> Outcome:
    """A world file places the tile where its header does.

    Programs differ in which of the two they trust. A world file holds the centre of the first
    pixel and a GeoTIFF its corner, so mixing them up gives half a pixel; that case is named. The
    value is the largest disagreement at the four corners, along either axis.
    """
    header, world = tile.header, tile.header.world_file
    if world is None:
        if limits.required or header.own_transform is None:
            return Outcome(Status.FAIL, "The tile has no world file.", limit="present")
        return Outcome(Status.NOT_APPLICABLE, "There is no world file, and none is required.")
    if world.transform is None:
        return Outcome(Status.FAIL, f"{world.problem}", limit="readable")
    if header.own_transform is None:
        return Outcome(Status.PASS, f"{world.name} is valid, and alone places the tile.")
    return compare_with_header(
        world.name, world.transform, header.own_transform, header, limits.tolerance_px
    )


def compare_with_header(
    name: str, other: Affine, own: Affine, header: Header, tolerance_px: float
) -> Outcome:
    """How far a side file's transform puts the corners from where the tile's own does."""
    allowed, shifts = Range(high=tolerance_px, unit="px"), []
    for corner in header.corners:
        column, row = apply(~own, *apply(other, *corner))
        shifts += [abs(column - corner[0]), abs(row - corner[1])]
    hint = ""
    if all(abs(shift - 0.5) < 0.05 for shift in shifts):
        hint = "That is half a pixel: one of them takes the pixel's corner for its centre."
    what = f"The disagreement between {name} and the header"
    return allowed.judge(round(max(shifts), 6), what, hint)
