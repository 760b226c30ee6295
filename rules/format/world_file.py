from affine import Affine

from rules.evidence.header import Header, apply
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Positive
from rules.messages import Wording, say, sentences
from rules.registry import Scope, rule

_NEARLY_PX = 0.05  # how near to half a pixel a shift must be for the hint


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

    An `.aux.xml` file that places the tile is compared in the same way. GDAL trusts it over the
    header.
    """
    header = tile.header
    by_world_file = _judge_world_file(header, limits)
    aux = header.aux_xml
    if by_world_file.status is Status.FAIL or not (aux and aux.transform and header.transform):
        return by_world_file
    what = None
    if header.own_transform is None and header.world_file:
        what = say(
            "format.world-file.side-files-disagree",
            "The disagreement between {file} and {other}",
            file=aux.name,
            other=header.world_file.name,
        )
    by_aux = compare_with_header(
        aux.name, aux.transform, header.transform, header, limits.tolerance_px, what
    )
    return by_aux if by_aux.status is Status.FAIL else by_world_file


def _judge_world_file(header: Header, limits: WorldFileLimits) -> Outcome:
    world = header.world_file
    if world is None and (limits.required or header.own_transform is None):
        message = say("format.world-file.missing", "The tile has no world file.")
        return Outcome(
            Status.FAIL, message, limit=say("format.world-file.limit-present", "present")
        )
    if world is None:
        message = say(
            "format.world-file.not-required", "There is no world file, and none is required."
        )
        return Outcome(Status.NOT_APPLICABLE, message)
    if world.transform is None:
        limit = say("format.world-file.limit-readable", "readable")
        return Outcome(Status.FAIL, sentences(world.problem), limit=limit)
    if header.own_transform is None:
        message = say(
            "format.world-file.alone",
            "{file} is valid, and alone places the tile.",
            file=world.name,
        )
        return Outcome(Status.PASS, message)
    return compare_with_header(
        world.name, world.transform, header.own_transform, header, limits.tolerance_px
    )


def compare_with_header(
    name: str,
    other: Affine,
    own: Affine,
    header: Header,
    tolerance_px: float,
    what: Wording | None = None,
) -> Outcome:
    """How far a side file's transform puts the corners from where the tile's own does."""
    shifts = []
    for corner in header.corners:
        column, row = apply(~own, *apply(other, *corner))
        shifts += [abs(column - corner[0]), abs(row - corner[1])]
    hint = ""
    if all(abs(shift - 0.5) < _NEARLY_PX for shift in shifts):
        hint = say(
            "format.world-file.half-pixel",
            "That is half a pixel: one of them takes the pixel's corner for its centre.",
        )
    what = what or say(
        "format.world-file.disagreement",
        "The disagreement between {file} and the header",
        file=name,
    )
    return Range(high=tolerance_px, unit="px").judge(round(max(shifts), 6), what, hint)
