"""What a heading says: a field or a quantity, whose it is, and its unit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from qc.formats.tables.units import unit_in_brackets, unit_named
from qc.formats.tables.vocabulary import NEUTRAL, QUANTITIES, ROLES, Role
from qc.formats.tables.words import plain, words_of

Fields = Mapping[str, str]  # a table's own fields, by the plain names of their headings

_BRACKETS = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_MOST_GLUED_WORDS = 4
_LONGEST_HEADING = 120
_LONGEST_GLUED = 40
# Shorter words are glued to others only as these, or any text would fall into letters.
_SHORT_WORDS = frozenset(("d", "s", "sd", "e", "n", "x", "y", "z", "h", "0", "cm", "mm"))


@dataclass(frozen=True)
class Column:
    """Where a column is, and what its heading says. An unknown heading has no name."""

    index: int
    heading: str
    name: str | None = None
    role: Role | None = None
    unit: str | None = None
    remark: str = ""  # the words that were not understood
    letter: str | None = None  # the x or y of a heading such as X/Easting
    chosen: bool = False  # by --columns


def column_headed(index: int, heading: str, fields: Fields) -> Column:
    """Read one heading."""
    heading = heading.lstrip("#/ ") or heading
    if len(heading) > _LONGEST_HEADING:
        return Column(index, heading)
    if field := fields.get(plain(heading)):
        return Column(index, heading, field)
    text, unit = _without_unit(heading)
    if field := fields.get(plain(_BRACKETS.sub(" ", text))):
        remark = " ".join(_BRACKETS.findall(text))
        return Column(index, heading, field, unit=unit, remark=remark)
    words = [part for word in words_of(text) for part in _unglued(word)]
    if len(words) > 1 and not unit and (unit := unit_named(words[-1])):
        words.pop()
    return replace(_from_words(index, heading, words), unit=unit)


def _without_unit(heading: str) -> tuple[str, str | None]:
    """A heading without the unit in its brackets or at its end."""
    for bracket in _BRACKETS.finditer(heading):
        if unit := unit_in_brackets(bracket[1]):
            return heading.replace(bracket[0], " "), unit
    found = re.fullmatch(r"(.+)[_ /,]([^\W\d_]+)", heading)
    if found and (unit := unit_named(found[2])) and len(words_of(heading)) == 2:
        return found[1], unit
    return heading, None


def _from_words(index: int, heading: str, words: Sequence[str]) -> Column:
    names = {QUANTITIES[word] for word in words if word in QUANTITIES}
    if list(words) == ["est"]:  # French; beside a quantity it means "estimated"
        return Column(index, heading, "easting")
    letter = None
    if len(names) == 2 and len(letters := names & {"x", "y"}) == 1 and "height" not in names:
        letter = letters.pop()
        names.remove(letter)
    if names == {"date", "time"}:
        names = {"time"}
    roles = {ROLES[word] for word in words if word in ROLES}
    return Column(
        index,
        heading,
        name=names.pop() if len(names) == 1 else None,
        role=next((role for role in Role if role in roles), None),
        remark=" ".join(word for word in words if not _is_known(word)),
        letter=letter,
    )


def _is_known(word: str) -> bool:
    return word in QUANTITIES or word in ROLES or bool(NEUTRAL.fullmatch(word))


@lru_cache(maxsize=4096)
def _unglued(word: str) -> tuple[str, ...]:
    """`orthoeasting` as its known words, of which one is a quantity; else the word itself."""
    if _is_known(word) or len(word) > _LONGEST_GLUED:
        return (word,)
    readings = [
        parts
        for parts in _splits(word, _MOST_GLUED_WORDS)
        if sum(part in QUANTITIES for part in parts) == 1
    ]
    return min(readings, key=len, default=(word,))


def _splits(text: str, most: int) -> Iterator[tuple[str, ...]]:
    if _may_be_glued(text) and (_is_known(text) or unit_named(text)):
        yield (text,)
    if most == 1:
        return
    for cut in range(1, len(text)):
        if _may_be_glued(text[:cut]) and _is_known(text[:cut]):
            yield from ((text[:cut], *rest) for rest in _splits(text[cut:], most - 1))


def _may_be_glued(word: str) -> bool:
    return len(word) > 2 or word in _SHORT_WORDS
