import re
from collections.abc import Iterator

from rules import sweden
from rules.checklist import none_of
from rules.evidence.documents import Document, Item, plain_key
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome
from rules.limits import Limits
from rules.registry import Scope, rule

_YEARS_WITHOUT_FRAMES = range(2006, 2010)


class FieldLimits(Limits):
    optional: list[str] = []  # noqa: RUF012 (pydantic copies defaults)
    """Fields that may be missing."""
    terrain: bool = False
    """Whether the tiles are those of a terrain model, which have one file each."""


@rule("metadata.fields", scope=Scope.HEADER)
def fields(tile: TileEvidence, lot: LotEvidence, limits: FieldLimits) -> Outcome:
    """The tile's GeoJSON files are there, with every field, and each field is well formed.

    These are Lantmäteriet's `ortofoto`, `flygbild` and `uttag` files. Identifiers must follow their
    patterns and agree with each other, and `uttag` must state the tile's own CRS and pixel size.
    For 2006 to 2009, `flygbild` may be empty.
    """
    kinds = ("terrain",) if limits.terrain else ("ortofoto", "flygbild", "uttag")
    optional, name = set(map(plain_key, limits.optional)), sweden.parse_name(tile.stem)
    faults = []
    for kind in kinds:
        document = tile.documents.get(kind)
        if document is None or document.problem:
            faults.append(
                (document and document.problem) or f"The tile has no {kind} metadata file."
            )
        elif not document.items and not (
            kind == "flygbild" and name and name.year in _YEARS_WITHOUT_FRAMES
        ):
            faults.append(f"{document.name} has no feature.")
        else:
            faults += (
                f for item in document.items for f in _faults(document, item, kind, optional)
            )
            faults += _contradictions(document, tile) if kind == "uttag" else ()
    return none_of(faults, "The metadata is complete and well formed.")


def _faults(document: Document, item: Item, kind: str, optional: set[str]) -> Iterator[str]:
    texts = {key: str(item.fields[key]) for key in sweden.FIELDS[kind] if key in item.fields}
    if missing := [key for key in sweden.FIELDS[kind] if key not in texts and key not in optional]:
        yield f"{document.name} lacks {', '.join(missing)}."
    wrong = [
        k for k, text in texts.items() if not re.fullmatch(sweden.PATTERNS.get(k, "(?s).*"), text)
    ]
    yield from (f"{document.name} has the malformed {key} '{texts[key][:60]}'." for key in wrong)
    texts = {key: text for key, text in texts.items() if key not in wrong}
    for whole, key, part in (
        ("ortoidentitet", "ortonamn", slice(None)),
        ("ortonamn", "gridreferens", slice(None)),
        ("bildidentitet", "tidpunkt", slice(10)),
    ):
        if whole in texts and key in texts and texts[key][part] not in texts[whole]:
            yield f"In {document.name}, {whole} and {key} disagree."


def _contradictions(document: Document, tile: TileEvidence) -> Iterator[str]:
    header, [item, *_] = tile.header, document.items
    code = re.findall(r"\d{4,5}", str(item.fields.get("projektion", "")))
    if header.crs and code and f"EPSG:{code[-1]}" != header.crs.id:
        yield f"In {document.name}, projektion disagrees with the tile."
    stated, true = item.number("markupplosning"), header.pixel_size_m
    if stated and true and abs(stated - max(true)) > 1e-4:
        yield f"In {document.name}, markupplosning disagrees with the tile."
    words = {"GTiff": "tif", "JPEG": "jp"}
    if (
        "format" in item.fields
        and words.get(header.driver, "") not in str(item.fields["format"]).lower()
    ):
        yield f"In {document.name}, format disagrees with the tile."
