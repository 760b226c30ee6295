"""What speaks for a row being a summary: its values, its place and its label."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from qc.formats.tables.cells import is_value
from qc.formats.tables.headings import Column
from qc.formats.tables.statistics import Match, decimals_of, match_of
from qc.formats.tables.table import Table, text_in
from qc.formats.tables.words import words_of

_LONGEST_BLOCK = 20  # rows of figures below a table
_MOST_TESTED = 200  # rows with odd labels; where there are more, only those apart are tested
_PERCENTILE = re.compile(r"(?i)p9[059]")
_FEWEST_BEFORE_P90 = 80
_WORDS = re.compile(
    r"totalt?|sum(ma)?|alt|yhteensa|mean|average|avg|median|bias|count|antal|rmse?\w*|std\w*|stdev"
    r"|deviation|sigma|min|max|maks|(min|max|maks)imum|[cl]e\d\d|nssda|accuracy"
    r"|(middel|medel)(vaerdi|varde|verdi|fejl|feil|fel|tal)?|standard(a[fv]v\w+|dev\w+)?"
    r"|g[ej]+nnomsnitt|gennemsnit|gns|keskiarvo|spredning|limit|toleran\w+|krav"
)


@dataclass(frozen=True)
class Signs:
    """Of one row."""

    match: Match
    complete: bool  # it has the two numbers that every record has
    has_a_pair: bool  # it has two numbers that belong together, such as dx and dy
    blank: bool  # it has none of the first two
    rounder: bool  # than the records, in every number
    like_a_limit: bool  # all its numbers are the same
    wordy: bool  # its label has no digit, though the ids have
    odd: bool  # its label is made otherwise than any id
    called_so: bool
    after_gap: bool
    after_summary: bool
    at_top: bool
    at_end: bool  # no row like an id follows
    last: bool  # or followed by more figures

    @property
    def unlike_ids(self) -> bool:
        """By its label."""
        return self.wordy or self.odd

    @property
    def apart(self) -> bool:
        """From the records above."""
        return self.after_gap or self.after_summary


def is_summary_word(text: str) -> bool:
    """Whether a label starts like that of a mean or another figure."""
    return any(_WORDS.fullmatch(word) for word in words_of(text)[:4])


def _shape(label: str) -> str:
    """`P#` for P01 and P02 alike."""
    return re.sub(r"\d+", "#", label.casefold())


def _kind(label: str) -> str:
    """`a#` for P01 and B7 alike."""
    return re.sub(r"[^\W\d]+", "a", _shape(label))


class LabelledRows:
    """A table's rows, with their labels and numbers. The caller marks each `summary` in turn."""

    def __init__(self, table: Table, label: Column | None, columns: Sequence[Column]) -> None:
        self._table = table
        self._columns = columns
        self.labels = [text_in(row, label) for row in table.rows]
        self.summary = np.zeros(len(self.labels), bool)
        self._values = np.array(
            [[table.value(row, column) for column in columns] for row in table.rows], float
        )
        self._complete = ~np.isnan(self._values[:, :2]).any(axis=1)
        self._decimals = [decimals_of([row[c.index] for row in table.rows[:50]]) for c in columns]
        self._gaps = np.diff([table.rows[0].line, *(row.line for row in table.rows)]) > 1
        if 3 * self._gaps.sum() > max(len(table.rows), _LONGEST_BLOCK):
            self._gaps[:] = False  # the file is double-spaced

        shapes = list(map(_shape, self.labels))
        counts = Counter(shapes)
        with_digits = np.array(["#" in shape for shape in shapes])
        self._numbered = bool(with_digits[:2].all()) or 2 * with_digits.sum() >= len(shapes)
        self._like_id = with_digits & [counts[shape] > 1 for shape in shapes]
        if len(shapes) < _FEWEST_BEFORE_P90:
            self._like_id[-1] &= not _PERCENTILE.fullmatch(self.labels[-1])
        self._records = self._complete & with_digits
        if not self._numbered:
            self._records = self._complete.copy()
            leading = sum(1 for _ in takewhile(is_summary_word, self.labels))
            self._records[:leading] = False
        ids = np.flatnonzero(self._like_id)
        self._end = max(len(shapes) - _LONGEST_BLOCK, ids[-1] + 1 if ids.size else 1)

    def suspects(self) -> list[int]:
        """The rows that are worth testing."""
        odd = np.flatnonzero(~self._like_id).tolist()
        if len(odd) <= _MOST_TESTED:
            return odd
        apart = [index for index in odd if self._gaps[index] or not self._complete[index]]
        ends = [index for index in odd if not _LONGEST_BLOCK <= index < self._end]
        return sorted({*apart[-_MOST_TESTED:], *ends})

    def signs(self, index: int) -> Signs:
        """Of a row, once those above it are decided."""
        label = self.labels[index]
        row = self._table.rows[index]
        values = self._values[index]
        known = ~np.isnan(values)
        texts = [cell for cell in row.filled if not is_value(cell)]
        match = self._match(index, index)
        called_so = is_summary_word(label) or "%" in label
        # A point may be called P95, or be described as a standard manhole.
        if match is not Match.NONE or not label:
            called_so |= any(map(is_summary_word, texts)) or bool(_PERCENTILE.fullmatch(label))
        kinds = {_kind(other) for other in self.labels[: min(index, _MOST_TESTED)]}
        decimals = [decimals_of([row[column.index]]) for column in self._columns]
        has_digit = "#" in _shape(label)
        is_last = index + 1 == len(self.labels)
        return Signs(
            match=match,
            complete=bool(self._complete[index]),
            has_a_pair=bool((known[:-1:2] & known[1::2]).any()),
            blank=not known[:2].any(),
            rounder=bool(np.less(decimals, self._decimals)[known].all()),
            like_a_limit=bool(known.sum() > 1 and np.ptp(values[known]) == 0),
            wordy=not has_digit and (self._numbered or (not label and any(self.labels))),
            odd=self._numbered and index > 0 and (called_so or _kind(label) not in kinds),
            called_so=called_so,
            after_gap=bool(self._gaps[index]),
            after_summary=index > 0 and bool(self.summary[index - 1]),
            at_top=bool(self.summary[:index].all()),
            at_end=index >= self._end,
            last=is_last or self._match(index + 1, index) is not Match.NONE,
        )

    def _match(self, index: int, below: int) -> Match:
        """How a row's numbers match a figure of all records, those above, or the last group."""
        above = self._complete & ~self.summary
        above[below:] = False
        breaks = np.flatnonzero(self.summary | (self._gaps & above))
        breaks = breaks[breaks < np.flatnonzero(above).max(initial=0)]
        group = above.copy()
        group[: breaks.max(initial=0)] = False
        others = self._records & ~self.summary
        others[index] = False
        cells = [self._table.rows[index][column.index] for column in self._columns]
        return max(
            match_of(self._values[index], cells, self._values[rows], self._decimals)
            for rows in (above, group, others)
        )
