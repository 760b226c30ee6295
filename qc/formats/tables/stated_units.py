"""Giving each column its unit, wherever the table states it.

A column's own heading and cells come first, then a title, then the columns of its kind.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median

from qc.formats.tables.cells import split_unit
from qc.formats.tables.headings import Column
from qc.formats.tables.table import Table
from qc.formats.tables.units import DEGREES, METRES, unit_named
from qc.formats.tables.vocabulary import OPK, QUANTITIES, ROLES, YPR, Role
from qc.formats.tables.words import words_of
from rules.messages import say

# No orthophoto is this far off at most of its points, so such residuals are not in metres.
ABSURD_RESIDUAL_M = 20
_FINEST_SIGMA_M = 0.003  # no survey of ground features is better
_BEYOND_METRES = 1e8  # no coordinate in metres is this large
_GRID_UNITS = ("m", "ft", "ftus")
_SHORTEST_SPELT_UNIT = 4

_SUBJECTS = {
    "position": re.compile(r"coord\w*|koord\w*|positions?|xy|xyz"),
    "height": re.compile(r"heights|elevations|altitudes|hojder|hoyder|koter|korkeudet|vertical"),
    "angle": re.compile(r"angles?|angular|rotations?|vink(el|ler|lar)|kulmat?|winkel"),
    "other": re.compile(
        r"gsd|pixel\w*|resolution|[ou]pp?losning\w*|erotuskyky|toleran\w*|limits?|graense\w*"
        r"|grans\w*|krav\w*|focal|antenna|flying|flyv\w*|flyg\w*|scale|date|dato|time|format"
    ),
}
_FILLER = re.compile(
    r"all[ae]?|kaikki|values?|vaerdier|varden|verdier|arvot|werte|units?|unite|enhed(er)?"
    r"|enhet(er)?|yksikko|yksikot|einheit(en)?|are|is|er|ar|ovat|on|in|i|en|given|angivet|mal|matt"
    r"|tal|figures|numbers|note|check|control|points?|checkpoints|kontroll?punkt(er)?|linear"
)
_LEADS_TO_UNIT = ("in", "i", "en")


@dataclass(frozen=True)
class _Statement:
    """A unit in a title. Without subjects it is for all values, unless the title is unclear."""

    unit: str
    subjects: frozenset[str]
    clear: bool
    title: str


def _kind_of(column: Column) -> str | None:
    if column.name in (*OPK, *YPR):
        return None if column.role in (Role.RESIDUAL, Role.SIGMA) else "angle"
    if column.name == "sigma":
        return "sigma"
    if column.name not in ("easting", "northing", "x", "y", "height") or column.remark:
        return None
    if column.role in (Role.RESIDUAL, Role.SIGMA):
        return str(column.role)
    return "height" if column.name == "height" else "position"


def with_units(table: Table) -> Table:
    """The table with a unit on each column for which one is stated."""
    table = _with_unit_column(table)
    table = table.changing(_with_unit_of_cells(table, column) for column in table.columns)
    statements = [said for title in table.titles for said in _statements_in(title)]
    for kind in ("residual", "position", "height", "angle", "sigma"):
        bare = [c for c in table.columns if _kind_of(c) == kind and c.unit is None]
        bare = [column for column in bare if not table.is_empty(column)]
        if bare and (found := _unit_for(table, kind, bare, statements)):
            unit, source = found
            table = table.changing(replace(column, unit=unit) for column in bare)
            if unit != "m":
                table = table.noting(_note(table, bare, unit, source))
    return table


def _note(table: Table, columns: Sequence[Column], unit: str, source: str) -> str:
    return say(
        "table.unit",
        "In {file}, the unit of {columns} is taken as {unit}, from '{source}'.",
        file=table.path.name,
        columns=", ".join(column.heading for column in columns),
        unit=unit,
        source=source[:80],
    )


def _with_unit_column(table: Table) -> Table:
    """A column of units is for the residuals in its row, or else for the whole table."""
    units = table.first("unit")
    if units is None:
        return table
    residuals = {column.index for column in table.columns if _kind_of(column) == "residual"}
    if not residuals:
        named = dict.fromkeys(row[units.index] for row in table.rows)
        return replace(table, titles=(*table.titles, *(f"unit: {unit}" for unit in named)))
    rows = []
    for row in table.rows:
        cells = [
            f"{cell} {row[units.index]}".strip() if index in residuals and cell else cell
            for index, cell in enumerate(row.cells)
        ]
        rows.append(replace(row, cells=tuple(cells)))
    return replace(table, rows=tuple(rows))


def _with_unit_of_cells(table: Table, column: Column) -> Column:
    if _kind_of(column) is None:
        return column
    units = Counter(split_unit(row[column.index])[1] for row in table.rows if row[column.index])
    shown = [unit for unit in units if unit]
    if not shown:
        return column
    if column.unit and shown != [column.unit]:
        other = next(unit for unit in shown if unit != column.unit)
        raise table.error(None, f"'{column.heading}' has cells in {other}; which is its unit?")
    if None in units and len(shown) > 1:
        raise table.error(None, f"'{column.heading}' has several units, and cells without one.")
    return replace(column, unit=shown[0])


def _unit_for(
    table: Table, kind: str, bare: Sequence[Column], statements: Sequence[_Statement]
) -> tuple[str, str] | None:
    """The unit of some columns that name none, and the text that gives it."""
    units = DEGREES if kind == "angle" else {*METRES, "px", "inch"}
    statements = [said for said in statements if said.unit in units]
    if about := [said for said in statements if kind in said.subjects]:
        return _agreed(table, kind, about)
    if kind == "height" and table.crs and table.crs.height_unit_m:
        return _unit_of_length(table.crs.height_unit_m), str(table.crs.crs)
    if kind != "height" and (sibling := _sibling(table, kind, bare)):
        return sibling
    general = [said for said in statements if not said.subjects]
    if kind == "residual":
        return _for_residuals(table, bare, general)
    if kind == "sigma":
        return _for_sigmas(table, bare)
    clear = [said for said in general if said.clear]
    if kind != "angle" and _size(table, bare) < _BEYOND_METRES:
        clear = [said for said in clear if said.unit in _GRID_UNITS]
    if clear:
        return _agreed(table, kind, clear)
    if kind == "height":
        return _sibling(table, "height", bare) or _sibling(table, "position", bare)
    return None


def _unit_of_length(unit_m: float) -> str:
    return min(METRES, key=lambda unit: abs(METRES[unit] - unit_m))


def _agreed(table: Table, kind: str, statements: Sequence[_Statement]) -> tuple[str, str]:
    units = sorted({said.unit for said in statements})
    if len(units) > 1:
        cause = f"the titles give the {kind}s in {' and in '.join(units)}."
        raise table.error(None, f"{cause} Put the unit in each heading.")
    return units[0], statements[0].title


def _sibling(table: Table, kind: str, bare: Sequence[Column]) -> tuple[str, str] | None:
    """The unit of the other columns of a kind: in `dx (cm), dy`, both are in cm."""
    stated = [c for c in table.columns if _kind_of(c) == kind and c.unit]
    same_role = [column for column in stated if column.role == bare[0].role]
    planar = [column for column in same_role or stated if column.name != "height"]
    nearest = planar or same_role or stated
    if len({column.unit for column in nearest}) != 1:
        return None
    return str(nearest[0].unit), nearest[0].heading


def _size(table: Table, columns: Sequence[Column]) -> float:
    """The usual size of the values in the largest of some columns."""
    return max(median(map(abs, table.values(column) or [0.0])) for column in columns)


def _for_residuals(
    table: Table, bare: Sequence[Column], general: Sequence[_Statement]
) -> tuple[str, str] | None:
    if clear := [said for said in general if said.clear]:
        return _agreed(table, "residual", clear)
    unclear = [said for said in general if said.unit != "m"]
    if not unclear:
        return None
    if _size(table, bare) > ABSURD_RESIDUAL_M:
        return _agreed(table, "residual", unclear)
    raise table.error(
        None,
        f"'{unclear[0].title[:80]}' names {unclear[0].unit}, which may be the residuals' unit. "
        f"Put their unit in the heading, as in '{bare[0].heading} (m)'.",
    )


def _for_sigmas(table: Table, bare: Sequence[Column]) -> tuple[str, str] | None:
    """The unit of the residuals or the positions, unless no survey is that good."""
    found = _sibling(table, "residual", bare) or _sibling(table, "position", bare)
    if found and _size(table, bare) * METRES.get(found[0], 0) >= _FINEST_SIGMA_M:
        return found
    return None


def _statements_in(title: str) -> Iterator[_Statement]:
    """Each unit in a title, with the words since the last one as its subject."""
    words = words_of(re.sub(r"(?i)\b(dd|hh|yyyy|åååå)\W?mm\w*|\bmm\W(dd|ss|yy)\w*", " ", title))
    clause: list[str] = []
    for place, word in enumerate(words):
        unit = unit_named(word)
        if unit is None or _is_subject_of_size(words, place):
            clause.append(word)
            continue
        is_amount = bool(clause) and clause[-1].isdecimal() and not _is_bracketed(word, title)
        subjects = {subject for other in clause if (subject := _subject_of(other))}
        has_value = place + 1 < len(words) and words[place + 1].isdecimal()
        if not is_amount and "other" not in subjects:
            clear = all(_FILLER.fullmatch(other) for other in clause)
            if subjects and not has_value:
                yield _Statement(unit, frozenset(subjects), True, title)
            elif not has_value and (clear or _is_marked(word, clause, title)):
                yield _Statement(unit, frozenset(), clear, title)
            elif "residual" in subjects:
                yield _Statement(unit, frozenset(), False, title)
        clause = []


def _is_subject_of_size(words: Sequence[str], place: int) -> bool:
    """In "pixel size in cm", the pixel is no unit."""
    return unit_named(words[place]) == "px" and place + 1 < len(words)


def _is_bracketed(word: str, title: str) -> bool:
    return bool(re.search(rf"(?i)[\[(]\s*{re.escape(word)}\s*[\])]", title))


def _is_marked(word: str, clause: Sequence[str], title: str) -> bool:
    """Whether a word is meant as a unit. "Measured by MM" gives a person's initials."""
    if len(word) >= _SHORTEST_SPELT_UNIT or _is_bracketed(word, title):
        return True
    return clause[-1] in _LEADS_TO_UNIT or bool(re.search(rf"\b{re.escape(word)}\b", title))


def _subject_of(word: str) -> str | None:
    if (ROLES.get(word) is Role.RESIDUAL and len(word) > 1) or word in ("dx", "dy", "de", "dn"):
        return "residual"
    if word == "sigma":
        return "sigma"
    if len(word) > 1 and QUANTITIES.get(word) == "height":
        return "height"
    if QUANTITIES.get(word) in (*OPK, *YPR):
        return "angle"
    return next((subject for subject, names in _SUBJECTS.items() if names.fullmatch(word)), None)
