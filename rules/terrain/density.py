from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Percent
from rules.registry import Scope, rule


class DensityLimits(Limits):
    max_sparse_percent: Percent = 100.0
    """The largest share that is red or black. Lantmäteriet sets no limit."""


@rule("terrain.density", scope=Scope.HEADER, unit="%")
def density(tile: TileEvidence, lot: LotEvidence, limits: DensityLimits) -> Outcome:
    """The tile has a density image with a world file, and little of it is sparse.

    The colours stand for ground points per square metre: blue over 1, green 0.5 to 1, yellow 0.25
    to 0.5, red under 0.25, and black none, as on water. The message gives the share of each.
    """
    if not isinstance(shares := tile.density, dict):
        return Outcome(Status.FAIL, shares or "The tile has no density image.")
    more = "Blue {:.1f} %, green {:.1f} %, yellow {:.1f} %, red {:.1f} %, black {:.1f} %.".format(
        *shares.values()
    )
    sparse = shares["red"] + shares["black"]
    return Range(high=limits.max_sparse_percent, unit="%").judge(sparse, "The sparse share", more)
