from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits, Percent, Positive
from rules.registry import Scope, rule
from rules.wording import number


class PixelSizeLimits(Limits):
    max_m: Positive | None = None
    """The largest permitted pixel."""
    allowed_m: list[Positive] | None = None
    """The only permitted sizes."""
    tolerance_percent: Percent = 0.01
    """How far a size may be from `max_m` or `allowed_m`, for rounding in the header."""
    uniform_percent: Percent = 1.0
    """How far a pixel may be from square, and from the size of most tiles."""


@rule("format.pixel-size", scope=Scope.HEADER, unit="m")
def pixel_size(tile: TileEvidence, lot: LotEvidence, limits: PixelSizeLimits) -> Outcome:
    """Pixels are square, of the agreed size, and the same in all tiles.

    The value is the longer side of a pixel, in metres. For a CRS in feet it is converted; for
    degrees and Mercator it is the size on the ground at the tile's centre.
    """
    header = tile.header
    if header.pixel_size_m is None:
        return Outcome(Status.NOT_RUN, "The tile is not georeferenced; supply a world file.")
    short, size = sorted(header.pixel_size_m)
    slack, uniform = limits.tolerance_percent / 100, limits.uniform_percent / 100
    usual = lot.usual_pixel_m or size
    shown = number(size, limits.max_m, *limits.allowed_m or (), digits=5)

    faults, terms = [], []
    if limits.max_m is not None:
        terms.append(f"≤ {limits.max_m:g} m")
        if size > limits.max_m * (1 + slack):
            faults.append("That is coarser than the limit.")
    if limits.allowed_m:
        terms.append(" or ".join(f"{allowed:g}" for allowed in limits.allowed_m) + " m")
        if all(abs(size - allowed) > allowed * slack for allowed in limits.allowed_m):
            faults.append("That is not a permitted size.")
    if size - short > size * uniform and not (header.crs and header.crs.geographic):
        faults.append(f"They are not square: the other side is {number(short, size)} m.")
    if abs(size - usual) > usual * uniform:
        faults.append(f"Most tiles have {number(usual, size)} m.")

    message = " ".join([f"Pixels measure {shown} m.", *faults])
    status = Status.FAIL if faults else Status.PASS
    return Outcome(status, message, size, "; ".join(terms) or "square, and uniform")
