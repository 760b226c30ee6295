"""Text reduced to what its spellings have in common."""

import re
import unicodedata

_LETTERS = str.maketrans(
    {
        "ø": "o",
        "æ": "ae",
        "δ": " d ",
        "∆": " d ",
        "σ": " sigma ",
        "ω": " omega ",
        "φ": " phi ",
        "ϕ": " phi ",
        "κ": " kappa ",
        "μ": "u",
        "°": " deg ",
        "²": " 2 ",
    }
)
_FEET = re.compile(
    r"\b(?:u\.?s\.?[ _-]?(?:survey[ _-]?)?|survey[ _-])(?:ft|foot|feet)\b|\bft[ _]us\b"
)


def words_of(text: str) -> list[str]:
    """The words and numbers of a text, without case or accents."""
    text = _FEET.sub("ftus", text.casefold())
    # A lone Ø or Ö stands for east, and must not end as the O of omega.
    text = re.sub(r"(?<![^\W_])(d?)[øö](?![^\W_])", r"\1ost", text)
    decomposed = unicodedata.normalize("NFKD", text.translate(_LETTERS))
    unaccented = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", unaccented)


def plain(text: str) -> str:
    """A name without case, accents, spaces or punctuation."""
    return "".join(words_of(text))
