from typing import Literal

from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits
from rules.registry import Scope, rule

Method = Literal[
    "none", "lzw", "deflate", "zstd", "lzma", "packbits", "lerc", "jpeg", "jpeg2000", "webp", "jxl"
]


class CompressionLimits(Limits):
    allowed: list[Method] | None = None
    """The permitted methods, such as ["lzw", "deflate"]. PNG counts as "deflate"."""
    lossless: bool = False
    """Whether lossy compression fails."""


@rule("format.compression", scope=Scope.HEADER)
def compression(tile: TileEvidence, lot: LotEvidence, limits: CompressionLimits) -> Outcome:
    """The tile is compressed in the agreed way.

    Lossy compression suits viewing, but not classification or further processing. JPEG 2000, WebP
    and JPEG XL count as lossy unless the file says that it is reversible. No built-in spec
    prescribes a method, so the rule applies once a contract does.
    """
    header = tile.header
    message = f"Compression is {header.compression} ({'lossy' if header.lossy else 'lossless'})."
    terms = [" or ".join(limits.allowed)] if limits.allowed else []
    terms += ["lossless"] * limits.lossless
    if not terms:
        return Outcome(Status.NOT_APPLICABLE, f"{message} The spec prescribes no method.")
    refused = bool(limits.allowed and header.compression not in limits.allowed)
    failed = refused or (limits.lossless and header.lossy)
    return Outcome(Status.FAIL if failed else Status.PASS, message, limit="; ".join(terms))
