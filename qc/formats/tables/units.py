"""The names of units, in the languages of our users."""

import math
import re

from qc.formats.tables.words import plain

METRES = {
    "km": 1000.0,
    "m": 1.0,
    "dm": 0.1,
    "cm": 0.01,
    "mm": 0.001,
    "um": 1e-6,
    "inch": 0.0254,
    "ft": 0.3048,
    "ftus": 1200 / 3937,
}
DEGREES = {"deg": 1.0, "gon": 0.9, "rad": 180 / math.pi}

_METRE = r"met(er|re|ri)(s|n|a|na|ina|issa)?|metre(ina|issa)"
_NAMES = {
    "km": rf"km|kilo({_METRE})",
    "m": rf"m|{_METRE}",
    "dm": rf"dm|de[cs]i({_METRE})",
    "cm": rf"cm|(centi|senti|sentti|zenti)({_METRE})",
    "mm": rf"mm|milli({_METRE})",
    "um": rf"um|microns?|mi[ck]ro({_METRE})",
    "ft": r"ft|ift|foot|feet|(intl|international)(ft|foot|feet)|(ft|foot|feet)(intl|international)",
    "ftus": r"(ft|foot|feet)us(survey)?|sft|(us|ussurvey|survey|uss)(ft|foot|feet)",
    "inch": r"inch(es)?",
    "px": r"px|pix|pixels?|pixlar|piksel|piksler",
    "deg": r"deg|degrees?|degres?|grader|aste(tta|ina|et)?|dd",
    "gon": r"gons?|grads?|grades?|gradians?|nygrader|neugrad|gooni[a-z]*",
    "rad": r"rad|radians?|radianer|radiaani[a-z]*",
    "dms": r"dms|d+m+s+",
}
_PATTERNS = {unit: re.compile(names) for unit, names in _NAMES.items()}
_ONLY_IN_BRACKETS = {"in": "inch", "g": "gon"}
# Within this share, two units are the same: a bare "ft" may be either foot.
_SAME_UNIT = 1e-5


def unit_named(text: str) -> str | None:
    """Our name for the unit that a text is, as `cm` for "Centimeters"."""
    word = plain(text)
    return next((unit for unit, names in _PATTERNS.items() if names.fullmatch(word)), None)


def unit_in_brackets(text: str) -> str | None:
    """The same for what a heading has in brackets, where `in` is no preposition."""
    return _ONLY_IN_BRACKETS.get(plain(text)) or unit_named(text)


def rescaling(unit_m: float, into_m: float) -> float:
    """The factor from one unit of coordinates to another."""
    if math.isclose(unit_m, into_m, rel_tol=_SAME_UNIT):
        return 1.0
    return unit_m / into_m
