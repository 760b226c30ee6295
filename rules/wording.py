"""Numbers and lists as they appear in messages."""

import math
from collections.abc import Iterable
from functools import reduce

from rules.messages import Number, Part, Wording, joined, say

_MOST_DECIMALS = 14  # a float holds no more


def amount(value: float, unit: str = "", *rivals: float | None, digits: int = 3) -> Number:
    """A number to show briefly, but with enough digits to tell it from each of its rivals."""
    if value == 0 or not math.isfinite(value):
        return Number(abs(value), "g", unit)
    others = [r for r in rivals if r is not None and not math.isclose(r, value, rel_tol=1e-12)]

    def looks_like_a_rival(decimals: int) -> bool:
        return any(f"{value:.{decimals}f}" == f"{other:.{decimals}f}" for other in others)

    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    while decimals < _MOST_DECIMALS and looks_like_a_rival(decimals):
        decimals += 1
    fraction = f"{value:.{decimals}f}".partition(".")[2]
    return Number(value, f".{len(fraction.rstrip('0'))}f", unit)


def number(value: float, *rivals: float | None, digits: int = 3) -> str:
    """The same as English text, for errors and the terminal."""
    return str(amount(value, "", *rivals, digits=digits))


def quantity(value: float, unit: str, *rivals: float | None, digits: int = 3) -> str:
    """A number with its unit, as English text."""
    return str(amount(value, unit, *rivals, digits=digits))


def counted(count: int, noun: str) -> str:
    """`1 tile`, `1,200 tiles`, as English text. A message uses `plural`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[Part], most: int = 5) -> Wording:
    """The first few items, and how many more there are."""
    names = list(items)
    if len(names) <= most:
        return joined(names)
    rest = Number(len(names) - most, ",.0f")
    return say("list.more", "{first} and {rest} more", first=joined(names[:most]), rest=rest)


def either(items: Iterable[Part]) -> Wording:
    """`a or b or c`, of at least one item."""

    def pair(first: Wording, second: Part) -> Wording:
        return say("list.or", "{first} or {second}", first=first, second=second)

    first, *rest = items
    return reduce(pair, rest, joined([first]))


def each(items: Iterable[Part]) -> Wording:
    """`a and b and c`, of at least one item."""

    def pair(first: Wording, second: Part) -> Wording:
        return say("list.and", "{first} and {second}", first=first, second=second)

    first, *rest = items
    return reduce(pair, rest, joined([first]))
