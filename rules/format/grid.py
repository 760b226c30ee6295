import math

from affine import Affine

from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Positive
from rules.registry import Scope, rule
from rules.wording import number


class GridLimits(Limits):
    tolerance_px: Positive = 0.01
    """How far a corner may lie from the grid."""
    snapped: bool = False
    """Whether corners must be whole multiples of the pixel size. Otherwise that is a warning."""


@rule("format.grid", scope=Scope.HEADER, unit="px")
def grid(tile: TileEvidence, lot: LotEvidence, limits: GridLimits) -> Outcome:
    """The tile is north-up, and on the same pixel grid as the rest of the lot.

    Tiles on different grids cannot be joined without resampling, and a tile that is half a pixel
    off was usually georeferenced by a pixel's centre in place of its corner. The value is the
    distance from the grid that most tiles share.
    """
    header = tile.header
    allowed = Range(high=limits.tolerance_px, unit="px")

    def outcome(status: Status, message: str, value: float | None = None) -> Outcome:
        return Outcome(status, message, value, str(allowed))

    if (t := header.transform) is None:
        return outcome(Status.FAIL, "The tile has no georeferencing, in the file or beside it.")
    lean_px = max(abs(t.b) * header.height, abs(t.d) * header.width) / abs(t.determinant) ** 0.5
    if not allowed.holds(lean_px):
        angle = number(math.degrees(math.atan2(t.d, t.a)))
        return outcome(Status.FAIL, f"The grid is rotated ({angle}°) or sheared.", lean_px)
    if not t.a > 0 > t.e:
        return outcome(Status.FAIL, "The image is mirrored or upside down, not north-up.")

    corner = f"The corner ({t.c:.12g}, {t.f:.12g})"
    usual = lot.usual_grid
    comparable = usual and header.crs == lot.crs and math.isclose(t.a, usual.a, rel_tol=0.01)
    off_px = _distance_px(t, usual.c, usual.f) if usual and comparable else 0.0
    if not allowed.holds(off_px):
        message = f"{corner} is {allowed.show(off_px)} off the grid of the other tiles."
        return outcome(Status.FAIL, message, off_px)
    unsnapped_px = _distance_px(t, 0, 0)
    if not allowed.holds(unsnapped_px):
        message = f"{corner} is {allowed.show(unsnapped_px)} from a multiple of the pixel size."
        return outcome(Status.FAIL if limits.snapped else Status.WARN, message, unsnapped_px)
    return outcome(Status.PASS, "North-up, and on the grid.", round(off_px, 6))


def _distance_px(t: Affine, x: float, y: float) -> float:
    """How far a point is from the nearest pixel corner of a north-up grid, along either axis."""
    return max(abs(math.remainder((t.c - x) / t.a, 1)), abs(math.remainder((t.f - y) / t.e, 1)))
