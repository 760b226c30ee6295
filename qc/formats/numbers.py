"""Numbers as people type them."""

import math
import re
from collections.abc import Iterable

_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u2009": " "})
_PATTERNS = {
    decimal: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[ '\u2019{other}]\d{{3}})+)(?:[{decimal}]\d*)?"
        rf"|[{decimal}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for decimal, other in (".,", ",.")
}


def parse_number(text: str, decimal: str = ".") -> float | None:
    """A finite number with this decimal mark and, perhaps, grouped thousands; else None."""
    text = text.translate(_SIGNS).strip()
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    value = float(re.sub(rf"[^\deE+\-{decimal}]", "", text).replace(",", "."))
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    """Whether text is a number with either decimal mark."""
    return parse_number(text, ".") is not None or parse_number(text, ",") is not None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that the first unambiguous cell shows. `1,234` alone shows nothing."""
    for cell in cells:
        fits = [mark for mark in ".," if parse_number(cell, mark) is not None]
        if len(fits) == 1:
            return fits[0]
    return None
