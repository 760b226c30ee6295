from rules import sweden
from rules.checklist import none_of
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome
from rules.limits import Limits
from rules.registry import Scope, rule


@rule("delivery.folder", scope=Scope.HEADER)
def folder(tile: TileEvidence, lot: LotEvidence, limits: Limits) -> Outcome:
    """The tile lies in the folder that Lantmäteriet gives its position.

    That is `ortofoto/67_6` for a south-west corner at N 6 725 000, E 615 000.
    """
    wanted = "ortofoto", sweden.folder_of(*tile.own_bounds[:2])
    wrong = tuple(part.lower() for part in lot.folders[tile.name]) != wanted
    return none_of(
        [f"The tile belongs in {'/'.join(wanted)}."] * wrong, "The folder fits the tile."
    )
