from rules.checklist import none_of
from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits
from rules.registry import Scope, rule
from rules.wording import listed


@rule("delivery.vrt", scope=Scope.LOT)
def vrt(lot: LotEvidence, limits: Limits) -> Outcome:
    """`mosaik.vrt` lists every tile and no other, each in its true place.

    Many users open only the VRT, so a tile that it lacks or misplaces is lost to them.
    """
    listing = lot.listing
    if listing is None or listing.problem:
        return Outcome(Status.FAIL, (listing and listing.problem) or "There is no mosaik.vrt.")
    tiles = {tile.name: tile for tile in lot.tiles}
    misplaced = [
        name
        for name, bounds in listing.tiles.items()
        if bounds and name in tiles and (frame := tiles[name].footprint)
        if max(abs(a - b) for a, b in zip(bounds, frame.bounds, strict=True))
        > tiles[name].pixel_span / 20
    ]
    faults = [
        sentence.format(listed(names))
        for sentence, names in (
            ("The VRT lacks {}.", [name for name in tiles if name not in listing.tiles]),
            (
                "The VRT lists {}, which the lot does not have.",
                [n for n in listing.tiles if n not in tiles],
            ),
            ("The VRT misplaces {}.", misplaced),
        )
        if names
    ]
    if lot.crs and listing.crs not in (None, lot.crs.id):
        faults.append(f"{listing.name} is in {listing.crs}, not in the lot's CRS.")
    return none_of(faults, "The VRT agrees with the tiles.")
