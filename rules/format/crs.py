from typing import Annotated

from pydantic import Field

from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits
from rules.registry import Scope, rule


class CrsLimits(Limits):
    allowed: list[Annotated[str, Field(pattern=r"^[A-Z]+:\w+$")]] | None = None
    """The permitted systems, such as ["EPSG:25832"]. Without it, all tiles must share one."""


@rule("format.crs", scope=Scope.HEADER)
def crs(tile: TileEvidence, lot: LotEvidence, limits: CrsLimits) -> Outcome:
    """The tile is in the agreed coordinate reference system.

    The CRS comes from the file, else from a `.prj` beside it, else from `--crs`. Only the
    horizontal part is compared. A world file cannot hold a CRS, so a tile placed by one alone is
    `not_run` until `--crs` is given. A CRS in degrees gives a warning, since its pixels have no
    constant size on the ground.
    """
    header = tile.header
    expected = lot.stated_crs or (None if limits.allowed else lot.crs)
    limit = " or ".join(limits.allowed) if limits.allowed else expected.id if expected else None

    def outcome(status: Status, message: str) -> Outcome:
        return Outcome(status, message, limit=limit)

    if header.crs is None:
        if header.own_transform is None and header.world_file:
            return outcome(Status.NOT_RUN, "A world file names no CRS; give it with --crs.")
        return outcome(Status.FAIL, "The file declares no CRS.")
    if limits.allowed and header.crs.id not in limits.allowed:
        return outcome(Status.FAIL, f"The CRS is {header.crs}, which the spec does not allow.")
    if expected and header.crs != expected:
        whose = "the stated one" if lot.stated_crs else "that of the lot"
        return outcome(Status.FAIL, f"The CRS is {header.crs}, but {whose} is {expected}.")
    if header.crs.geographic and (t := header.transform) and (abs(t.c) > 360 or abs(t.f) > 90):
        return outcome(Status.FAIL, f"The CRS is {header.crs}, but the coordinates are no degrees.")
    if header.crs.geographic and not limits.allowed:
        return outcome(Status.WARN, f"The CRS, {header.crs}, is in degrees.")
    source = " It is stated by the user, not by the file." if header.crs_source == "option" else ""
    return outcome(Status.PASS, f"The CRS is {header.crs}.{source}")
