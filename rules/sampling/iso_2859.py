"""The single sampling plans of ISO 2859-1:1999, for per cent nonconforming.

The master tables are constant along their diagonals, since sample sizes and AQLs both rise in
steps of about 1.585. So a severity is just its sample sizes and one row of acceptance numbers.
"""

import bisect
import math
from dataclasses import dataclass
from typing import Literal

from rules.errors import InputError

Level = Literal["S-1", "S-2", "S-3", "S-4", "I", "II", "III"]
Severity = Literal["normal", "tightened", "reduced"]

AQLS = (0.01, 0.015, 0.025, 0.04, 0.065, 0.1, 0.15, 0.25, 0.4, 0.65, 1, 1.5, 2.5, 4, 6.5, 10)
_LETTERS = "ABCDEFGHJKLMNPQR"
_LARGEST_LOTS = (8, 15, 25, 50, 90, 150, 280, 500, 1200, 3200, 10000, 35000, 150000, 500000)
_LETTER_BY_LOT: dict[Level, str] = {
    "S-1": "AAAABBBBCCCCDDD",
    "S-2": "AAABBBCCCDDDEEE",
    "S-3": "AABBCCDDEEFFGGH",
    "S-4": "AABCCDEEFGGHJJK",
    "I": "AABCCDEFGHJKLMN",
    "II": "ABCDEFGHJKLMNPQ",
    "III": "BCDEFGHJKLMNPQR",
}
_SIZES = (2, 3, 5, 8, 13, 20, 32, 50, 80, 125, 200, 315, 500, 800, 1250, 2000)


@dataclass(frozen=True)
class _Table:
    """A diagonal is the letter's index plus the AQL's."""

    sizes: tuple[int, ...]
    zero: int  # the diagonal where Ac is 0
    one: int  # and where it is 1; between the two there are only arrows
    acs: tuple[int, ...]  # from `one` on
    arrow_up: bool  # whether the first of those arrows points up


_TABLES: dict[Severity, _Table] = {
    "normal": _Table(_SIZES, 14, 17, (1, 2, 3, 5, 7, 10, 14, 21), True),
    "tightened": _Table((*_SIZES, 3150), 15, 18, (1, 2, 3, 5, 8, 12, 18), False),
    "reduced": _Table((2, 2, *_SIZES[:-2]), 14, 18, (1, 2, 3, 5, 6, 8, 10), True),
}


def code_letter(lot_size: int, level: Level) -> str:
    """The sample size code letter of table 1."""
    return _LETTER_BY_LOT[level][bisect.bisect_left(_LARGEST_LOTS, lot_size)]


def aql_index(aql: float) -> int:
    """The column of an AQL, or an error that names its neighbours."""
    for index, preferred in enumerate(AQLS):
        if math.isclose(aql, preferred):
            return index
    above = bisect.bisect(AQLS, aql)
    nearest = " or ".join(f"{value:g}" for value in AQLS[max(above - 1, 0) : above + 1])
    raise InputError(
        f"ISO 2859-1 has no plan for an AQL of {aql:g} %. Its AQLs are "
        f"{', '.join(f'{value:g}' for value in AQLS)}. Use {nearest}, or design a plan with "
        "--good-percent and --bad-percent."
    )


def single_plan(letter: str, aql: float, severity: Severity) -> tuple[int, int]:
    """The sample size and the acceptance number, with the table's arrows followed."""
    table, column = _TABLES[severity], aql_index(aql)
    diagonal = _LETTERS.index(letter) + column
    zero_row, one_row = table.zero - column, table.one - column
    if diagonal < table.one:
        up = diagonal <= table.zero + table.arrow_up or one_row >= len(table.sizes)
        return (table.sizes[zero_row], 0) if up and zero_row >= 0 else (table.sizes[one_row], 1)
    step = min(diagonal - table.one, len(table.acs) - 1)
    return table.sizes[one_row + step], table.acs[step]


def tighter_acceptance_number(ac: int) -> int:
    """On normal inspection, the Ac of the same sample at an AQL one step tighter."""
    return max(number for number in _TABLES["normal"].acs if number < ac)
