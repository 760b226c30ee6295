import re

from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Status
from rules.format.world_file import WorldFileLimits, compare_with_header
from rules.registry import Scope, rule


@rule("delivery.tab", scope=Scope.HEADER, unit="px")
def tab(tile: TileEvidence, lot: LotEvidence, limits: WorldFileLimits) -> Outcome:
    """A MapInfo `.tab` file names the tile, and places it where its header does.

    As in GDAL, pixel (0, 0) of a `.tab` is the image's corner. Half a pixel of disagreement is
    named as such.
    """
    found, transform = tile.tab, tile.header.transform
    if found is None:
        status = Status.FAIL if limits.required else Status.NOT_APPLICABLE
        return Outcome(status, "The tile has no .tab file.")
    if found.transform is None:
        return Outcome(Status.FAIL, f"{found.problem}")
    if re.split(r"[/\\]", found.image or "")[-1].lower() != tile.name.rpartition("/")[2].lower():
        return Outcome(Status.FAIL, f"{found.name} names another image.")
    if transform is None:
        return Outcome(Status.NOT_RUN, "The tile is not georeferenced; supply a world file.")
    return compare_with_header(
        found.name, found.transform, transform, tile.header, limits.tolerance_px
    )
