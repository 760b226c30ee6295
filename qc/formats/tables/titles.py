"""The units that titles and footers state, and what they state them of."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from qc.formats.tables.units import unit_named
from qc.formats.tables.vocabulary import NEUTRAL, OPK, QUANTITIES, ROLES, YPR, Role
from qc.formats.tables.words import words_of

_SUBJECTS = {
    "residual": re.compile(r"d[xyen]"),
    "position": re.compile(r"coord\w*|koord\w*|positions?|xy|xyz"),
    "height": re.compile(r"d[zh]|heights|elevations|altitudes|ho[jy]der|koter|korkeudet|vertical"),
    "angle": re.compile(r"angles?|angular|rotations?|vink(el|ler|lar)\w*|kulmat?|winkel\w*"),
    "other": re.compile(
        r"gsd|resolution|[ou]pp?losning\w*|erotuskyky|toleran\w*|limits?|graense\w*|grans\w*"
        r"|krav\w*|focal|antenna|flying|flyv\w*|flyg\w*|scale|date|dato|time|format|size"
        r"|standard\w*|nojagtighed|noggrannhet|noyaktighet|tarkkuus"
    ),
}
_FILLER = re.compile(
    r"all[ae]?|kaikki|vaerdier|varden|verdier|arvot|werte|units?|unite|enhed(er)?|enhet(er)?"
    r"|yksikko|yksikot|einheit(en)?|are|is|er|ar|ovat|on|en|and|og|och|ja|given|angivet|mal|matt"
    r"|tal|figures|numbers|note|checkpoints|kontroll?punkt(er)?|linear|horizontal|plane?|\d+"
)
_AMOUNT = re.compile(r"(?<![\w.,])\d+(?:[.,]\d+)? ?(?:[cdkm]?m|ft|px)\b")
_DATE_PATTERN = re.compile(r"(?i)\b(dd|hh|yyyy|åååå)\W?mm\w*|\bmm\W(dd|ss|yy)\w*")
_LEADS_TO_UNIT = ("in", "i", "en")
_SHORTEST_SPELT_UNIT = 4


@dataclass(frozen=True)
class Statement:
    """A unit in a title. Without subjects it is for all values."""

    unit: str
    subjects: frozenset[str]
    clear: bool  # every word is understood, so it is about nothing else
    title: str


def statements_in(title: str) -> Iterator[Statement]:
    """One for each clause that names a unit. An amount such as "10 cm" names none."""
    text = _DATE_PATTERN.sub(" ", title)
    text = re.sub(r"\([^()]*\)", lambda group: "" if _AMOUNT.search(group[0]) else group[0], text)
    for sentence in re.split(r"[.,]\s|;", _AMOUNT.sub(" ", text)):
        units = {unit for word in words_of(sentence) if (unit := unit_named(word))}
        clauses = re.split(r",|\b(?:and|og|och|ja)\b", sentence) if len(units) > 1 else [sentence]
        for clause in clauses:
            yield from _statements_of(clause, title)


def _statements_of(clause: str, title: str) -> Iterator[Statement]:
    words = words_of(clause)
    others = [word for word in words if not unit_named(word)]
    subjects = {subject for word in others if (subject := _subject_of(word))}
    if "other" in subjects or {"residual", "height"} <= subjects:
        return
    clear = all(_subject_of(word) or _is_filler(word) for word in others)
    for place, word in enumerate(words):
        unit = unit_named(word)
        if unit is None or not (clear or _is_marked(clause, words, place)):
            continue
        if word == "grad" and "winkel" in clause.casefold():
            unit = "deg"  # in German
        # "Max error (cm): 50" gives the unit of its own number.
        has_value = place + 1 < len(words) and words[place + 1].isdecimal()
        # In "Survey grade angles", the grade is no unit.
        in_its_place = place + 1 == len(words) or words[place - 1] in _LEADS_TO_UNIT
        if subjects or not has_value:
            is_clear = clear and in_its_place and not has_value
            yield Statement(unit, frozenset(subjects), is_clear, title)


def _is_filler(word: str) -> bool:
    return word in ROLES or bool(_FILLER.fullmatch(word) or NEUTRAL.fullmatch(word))


def _is_marked(clause: str, words: list[str], place: int) -> bool:
    """Whether a word is meant as a unit. "Measured by MM" gives a person's initials."""
    word = re.escape(words[place])
    if len(word) >= _SHORTEST_SPELT_UNIT or re.search(rf"(?i)[\[(]\s*{word}\s*[\])]", clause):
        return True
    is_lower_case = bool(re.search(rf"\b{word}\b", clause))
    return is_lower_case or (place > 0 and words[place - 1] in _LEADS_TO_UNIT)


def _subject_of(word: str) -> str | None:
    role = ROLES.get(word) if len(word) > 1 else None
    if word == "sigma":
        return "sigma"
    if role is Role.SIGMA:  # "Height accuracy in cm" says nothing of the heights
        return "other"
    if role is Role.RESIDUAL:
        return "residual"
    if word != "h" and QUANTITIES.get(word) == "height":
        return "height"
    if QUANTITIES.get(word) in (*OPK, *YPR):
        return "angle"
    return next((subject for subject, names in _SUBJECTS.items() if names.fullmatch(word)), None)
