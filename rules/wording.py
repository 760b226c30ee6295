"""Numbers and lists as they appear in messages."""

import math
from collections.abc import Iterable


def number(value: float, *rivals: float | None, digits: int = 3) -> str:
    """Write a number briefly, but with enough digits to tell it from each of its rivals."""
    if value == 0 or not math.isfinite(value):
        return f"{abs(value):g}"
    others = [r for r in rivals if r is not None and not math.isclose(r, value, rel_tol=1e-12)]
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    while decimals < 14 and any(f"{value:.{decimals}f}" == f"{r:.{decimals}f}" for r in others):
        decimals += 1
    text = f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def quantity(value: float, unit: str, *rivals: float | None, digits: int = 3) -> str:
    """A number with its unit."""
    return f"{number(value, *rivals, digits=digits)} {unit}".rstrip()


def counted(count: int, noun: str) -> str:
    """`1 tile`, `1,200 tiles`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str], most: int = 5) -> str:
    """The first few items, and how many more there are."""
    names = list(items)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
