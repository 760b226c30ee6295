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
    described = tuple(described_role(text or "") for text in dataset.descriptions)
    return BandLabels(described, tuple(_tagged_role(tag.name) for tag in dataset.colorinterp))


def described_role(description: str) -> str | None:
    """The band that a description names, such as `Blue`, `B4 (red)` or `NIR_842nm`."""
    numberless = _BAND_NUMBER.sub(" ", description.lower())
    words = " ".join(re.findall(r"[^\W\d_]+", numberless))
    words = re.sub(r"^(band|channel|kanal) | (band|channel|nm)$", "", words)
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
