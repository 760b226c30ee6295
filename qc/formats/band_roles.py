"""What a band's description and its colour tag say that it holds."""

import re
from dataclasses import dataclass

from rasterio.io import DatasetReader

OTHER = "other"  # known to be none of the bands that are measured

# In order: "red edge" and "infra-red" are not red, and "thermal infrared" is not near-infrared.
_WORDS = {
    OTHER: r"red ?edge|re|[sml]wir|tir|thermal|short ?wave|coastal|aerosol|deep ?blue|yellow",
    "nir": r"n?ir|near ?ir|(near ?|nær ?|när ?|nah ?|lähi ?)?infra ?(r[eøöo][dt]\w*|puna\w*)",
    "red": r"r|red|rød|rødt|röd|rött|rot|rood|rouge|punainen",
    "green": r"g|green|grøn|grønn|grønt|grön|grönt|grün|groen|vert|vihreä",
    "blue": r"b|blue|blå|blåt|blått|blau|blauw|bleu|sininen",
    "pan": r"pan|panchro\w*",
    "alpha": r"alpha|alfa|mask|transparency",
}
_PATTERNS = {role: re.compile(rf"\b({words})\b") for role, words in _WORDS.items()}
_COLOURS = ("red", "green", "blue")
_SILENT_TAGS = ("undefined", "gray", "grey", "palette")
_TELLING_TAGS = (*_COLOURS, "nir", "pan", "alpha")
_BAND_NUMBER = re.compile(r"(?<![^\W\d_])b[ _]?\d+a?")  # as in B04, which is not blue

Roles = tuple[str | None, ...]  # by band; None where nothing is said


@dataclass(frozen=True)
class BandLabels:
    """The two accounts that a file gives of its bands."""

    described: Roles
    tagged: Roles


def labels_of(dataset: DatasetReader) -> BandLabels:
    """Of an open raster."""
    texts = [text or "" for text in dataset.descriptions]
    described = tuple(map(described_role, texts))
    if _is_a_title(texts, described):
        described = tuple(role if role == "alpha" else None for role in described)
    return BandLabels(described, tuple(_tagged_role(tag.name) for tag in dataset.colorinterp))


def _is_a_title(texts: list[str], roles: Roles) -> bool:
    """A name such as `Red_Bank_2021.tif` on every band describes the image, and no band."""
    named = [(text, role) for text, role in zip(texts, roles, strict=True) if role != "alpha"]
    shared = {role for _, role in named}
    if len(named) < 2 or len(shared) > 1 or (role := shared.pop()) is None:
        return False
    return not any(_PATTERNS[role].fullmatch(_words_of(text)) for text, _ in named)


def _words_of(description: str) -> str:
    numberless = _BAND_NUMBER.sub(" ", description.lower())
    words = " ".join(re.findall(r"[^\W\d_]+", numberless))
    return re.sub(r"^(band|channel|kanal) ?| ?(band|channel|kanal)$| nm$", "", words)


def described_role(description: str) -> str | None:
    """The band that a description names, such as `Blue`, `B4 (red)` or `NIRBand`."""
    words = _words_of(description)
    found = [role for role, pattern in _PATTERNS.items() if _names(pattern, words)]
    if not found or sum(role in _COLOURS for role in found) > 1:
        return None  # the second is a title of the whole image
    return found[0]


def _names(pattern: re.Pattern[str], words: str) -> bool:
    """An abbreviation of a letter or two counts only on its own."""
    return any(len(match[0]) > 2 or match[0] == words for match in pattern.finditer(words))


def _tagged_role(tag: str) -> str | None:
    if tag in _SILENT_TAGS:
        return None
    return tag if tag in _TELLING_TAGS else OTHER
