from typing import Annotated

from pydantic import Field

from rules.evidence.header import BandLayout
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits
from rules.registry import Scope, rule
from rules.wording import counted

Depth = Annotated[int, Field(ge=1, le=16)]


class BandLimits(Limits):
    allowed: list[BandLayout] | None = None
    """The permitted layouts, of "pan", "rgb", "cir" and "rgbi"."""
    min_bits: Depth = 8
    """The least depth per band."""
    max_bits: Depth = 16
    """The greatest depth per band."""


@rule("format.bands", scope=Scope.HEADER, unit="bit")
def bands(tile: TileEvidence, lot: LotEvidence, limits: BandLimits) -> Outcome:
    """The tile has the agreed bands and bit depth, like the rest of the lot.

    Near-infrared is often tagged as alpha by mistake, which makes viewers draw the image half
    transparent. A real alpha band is almost wholly 0 or full; a fourth band that is not is read as
    near-infrared, with a warning. `--bands` settles any doubt. A palette image is read through its
    colour table, with a warning.
    """
    found = tile.header.bands
    limit = f"≥ {limits.min_bits} bit" + (
        f"; {' or '.join(limits.allowed)}" if limits.allowed else ""
    )
    if not found.measurable:
        message = f"The pixels are {found.dtype}; an orthophoto has unsigned 8 or 16 bit integers."
        return Outcome(Status.FAIL, message, limit=limit)

    bits = found.stored_bits
    faults = [found.problem] if found.problem else []
    if limits.allowed and found.layout not in limits.allowed:
        faults.append("The spec does not allow this layout.")
    if not limits.min_bits <= bits <= limits.max_bits:
        faults.append(f"The depth must be {limits.min_bits} to {limits.max_bits} bit.")
    if found.kind != lot.usual_bands:
        faults.append(f"Most tiles are {lot.usual_bands}.")

    warnings = []
    if found.nir_tagged_alpha:
        warnings.append("Band 4 is tagged as alpha but holds image data; it is read as NIR.")
    if found.palette:
        warnings.append("The image has a palette; it is read through its colour table.")
    if found.unread:
        warnings.append(f"{counted(found.unread, 'further band')} decoded but not measured.")

    status = Status.FAIL if faults else Status.WARN if warnings else Status.PASS
    if not faults and lot.known_block and lot.known_block.bits < limits.min_bits:
        status = Status.REVIEW
        warnings.append(f"But the block's values fill only {lot.known_block.bits} bits.")
    message = " ".join([f"The bands are {', '.join(found.names)}; {bits} bit.", *faults, *warnings])
    return Outcome(status, message, bits, limit)
