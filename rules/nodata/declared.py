from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits
from rules.registry import Scope, rule
from rules.wording import counted, number


class DeclaredLimits(Limits):
    required: bool = False
    """Whether a nodata value or mask must be declared even in a tile that is full of image."""
    value: int | None = None
    """The nodata value that every tile must declare."""
    jpeg_exempt: bool = False
    """Whether a JPEG file, which can declare nothing, may have a black collar."""


@rule("nodata.declared", scope=Scope.TILE, unit="%")
def declared(tile: TileEvidence, lot: LotEvidence, limits: DeclaredLimits) -> Outcome:
    """Whatever is not image is declared, by a nodata value or a mask.

    An undeclared black or white collar hides the neighbouring imagery in a mosaic. Lossy
    compression adds a fringe of nearly black pixels that no nodata value can match, so such files
    need a mask. Collar and fringe are kept out of all statistics. The value is their share of the
    tile. [How a collar is recognised](../measuring.md#collars-and-holes).
    """
    header, collars = tile.header, tile.pixels.voids.collars
    if limits.jpeg_exempt and header.driver == "JPEG" and all(c.colour == "black" for c in collars):
        return Outcome(Status.NOT_APPLICABLE, "A JPEG file cannot declare nodata.")
    undeclared = sum(collar.undeclared_pixels for collar in collars)
    fringe = sum(collar.fringe_pixels for collar in collars)
    share = 100 * (undeclared + fringe) / (header.width * header.height)

    means = [f"nodata {header.nodata:g}"] if header.nodata is not None else []
    means += ["an alpha band"] * bool(header.bands.alpha) + ["a mask"] * header.has_mask
    facts = [f"The file declares {' and '.join(means) or 'no nodata value or mask'}."]
    if undeclared:
        colour = " and ".join(sorted({collar.colour for collar in collars}))
        facts.append(f"An undeclared {colour} collar covers {number(share)} % of the tile.")
    if fringe:
        facts.append(f"Compression has left a fringe of {counted(fringe, 'pixel')} at the collar.")
    if limits.value is not None and header.nodata != limits.value:
        facts.append(f"The nodata value must be {limits.value}.")
    elif limits.required and not means:
        facts.append("One is required.")

    limit = "no undeclared collar" + ("" if limits.value is None else f"; nodata {limits.value}")
    places = tuple(tile.place(collar.patch, f"{collar.colour} collar") for collar in collars)
    status = Status.FAIL if len(facts) > 1 else Status.PASS
    return Outcome(status, " ".join(facts), share, limit, places=places)
