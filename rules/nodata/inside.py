import shapely
from pydantic import NonNegativeInt

from rules import sweden
from rules.evidence.coverage import EdgeVoids
from rules.evidence.lot import LotEvidence
from rules.evidence.pixels import Patch
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits
from rules.registry import Scope, rule
from rules.wording import counted

_MOST_PLACES = 20


class InsideLimits(Limits):
    max_pixels: NonNegativeInt = 0
    """How many such pixels a tile may have."""
    any_band: bool = False
    """Whether a pixel counts when only some of its bands have the nodata value."""
    before_2010_exempt: bool = False
    """Whether a 0.5 m tile whose Swedish name has a year before 2010 may have such pixels."""


@rule("nodata.inside", scope=Scope.TILE, unit="px")
def inside(tile: TileEvidence, lot: LotEvidence, limits: InsideLimits) -> Outcome:
    """No pixel inside the coverage is nodata.

    A black shadow in a file with nodata 0 becomes a hole that shows the map beneath. A hole is
    nodata or masked ground with image all round it, also where it spans several tiles. Nodata
    that reaches the outside of the lot is collar. Large holes outside `--area` do not count. Under
    a sampling plan, a collar that reaches into `--area` counts as a hole.

    Three cases need a person: a solid, sharp-edged black patch that is not declared (lost data, or
    a clipped shadow); nodata that runs into a tile whose pixels were not read; and holes in a
    type 2 orthophoto, which leaves hidden ground empty.
    """
    voids = tile.pixels.voids
    name = sweden.parse_name(tile.stem) if limits.before_2010_exempt else None
    if name and name.year < 2010 and round(max(tile.header.pixel_size_m or (0,)), 6) == 0.5:
        return Outcome(
            Status.NOT_APPLICABLE, "A 0.5 m tile from before 2010 may have nodata inside."
        )
    edge = EdgeVoids()
    if lot.known_coverage:
        edge = lot.known_coverage.edge_voids.get(tile.name, edge)
    elif voids.hole_count:
        edge = EdgeVoids(tuple(patch for patch in voids.at_edge if patch.is_speck))

    if lot.sampled and lot.area is not None and tile.placement is not None:
        # Found only because the tile was drawn, so it counts against the sample.
        inner = lot.area.buffer(-tile.pixel_span)
        intruding = (p for p in voids.at_edge if (tile.on_ground(p.outline) & inner).area > 0)
        edge = EdgeVoids(tuple(intruding))

    def ordered(patches: tuple[Patch, ...]) -> list[Patch]:
        return [patch for patch in patches if _is_ordered(patch, tile, lot)]

    holes = ordered(voids.holes + edge.enclosed)
    pixels = voids.hole_pixels + sum(p.pixels for p in holes) - sum(p.pixels for p in voids.holes)
    count = voids.hole_count + len(holes) - len(voids.holes)
    holes.sort(key=lambda patch: -patch.pixels)
    places = [tile.place(patch, "hole") for patch in holes[:_MOST_PLACES]]
    message = "No nodata inside the coverage."
    if pixels:
        message = f"{counted(pixels, 'nodata pixel')} inside the coverage, in "
        message += f"{counted(count, 'hole')}."
    if limits.any_band and voids.partial_pixels:
        pixels += voids.partial_pixels
        message += f" {counted(voids.partial_pixels, 'pixel')} with the nodata value in some band."
        places += [tile.cell(*sample, "nodata in some band") for sample in voids.partial_samples]

    allowed = Range(high=limits.max_pixels, unit="px")
    status = Status.PASS if allowed.holds(pixels) else Status.FAIL
    if status is Status.FAIL and (lot.product.type or tile.header.ortho_type) == 2:
        status = Status.REVIEW
        message += " In a type 2 orthophoto, that may be ground that buildings hide."
    for patches, what, doubt in (
        (voids.black_patches, "black patch", "is solid black: lost data, or a clipped shadow"),
        (edge.undecided, "nodata", "is nodata that runs into an unread tile: a hole, or collar"),
    ):
        doubtful = ordered(patches)
        more = sum(patch.pixels for patch in doubtful)
        if status is not Status.FAIL and not allowed.holds(pixels + more):
            status = Status.REVIEW
            message += f" An area of {counted(more, 'pixel')} {doubt}."
            places += [tile.place(patch, what) for patch in doubtful[:_MOST_PLACES]]
    return Outcome(status, message, pixels, str(allowed), places=tuple(places))


def _is_ordered(patch: Patch, tile: TileEvidence, lot: LotEvidence) -> bool:
    """Whether a patch reaches into the ordered area by more than the steps of its outline."""
    if lot.area is None or tile.placement is None:
        return True
    outline = tile.on_ground(patch.outline)
    return bool(lot.area.contains(outline) or (outline & lot.area).area > _steps(outline, tile))


def _steps(outline: shapely.Geometry, tile: TileEvidence) -> float:
    """The area by which pixels cut along a smooth line can reach over that line."""
    return float(min(outline.length * tile.pixel_span / 4, outline.area / 2))
