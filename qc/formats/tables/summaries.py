"""Rows that are no records: means, maxima and other figures, and lines of text among the data.

They are told by their values and their place, so that their language does not matter. A label
such as "Mean" only adds to that evidence.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qc.formats.tables.cells import is_value
from qc.formats.tables.headings import Column
from qc.formats.tables.rows import Row
from qc.formats.tables.statistics import Match, decimals_of, match_of
from qc.formats.tables.table import Table, text_in
from qc.formats.tables.words import words_of
from rules.messages import plural, say
from rules.wording import listed

_LONGEST_BLOCK = 20  # rows of figures below a table
_MOST_TESTED = 200  # rows with odd labels; where there are more, only those at the end are tested
_SHORT_TAIL = 3
_MOST_LISTED = 20
_WORDS = re.compile(
    r"totalt?|summa?|alt|yhteensa|mean|average|avg|median|bias|count|antal|rmse?\w*|std\w*|stdev"
    r"|deviation|sigma|min|max|maks|(min|max|maks)imum|[cl]e\d\d|nssda|accuracy|(middel|medel)\w*"
    r"|g[ej]+nnomsnitt|gennemsnit|keskiarvo|spredning|standard\w*|limit|tolerance"
)


@dataclass(frozen=True)
class _Signs:
    """What speaks for a row being a summary."""

    match: Match
    complete: bool  # it has the numbers that a record must have
    blank: bool  # it has none of them
    wordy: bool  # its label has no digit, as the ids have
    odd: bool  # its label is made otherwise than any id
    called_so: bool
    after_gap: bool
    after_summary: bool
    at_end: bool
    last: bool  # or followed by more figures


class _Rows:
    """A table's rows, with their labels and numbers."""

    def __init__(self, table: Table, label: Column | None, columns: Sequence[Column]) -> None:
        self.table = table
        self.columns = columns
        self.labels = [text_in(row, label) for row in table.rows]
        self.values = np.array(
            [[table.value(row, column) for column in columns] for row in table.rows], float
        )
        self.complete = ~np.isnan(self.values[:, :2]).any(axis=1)
        self.decimals = [decimals_of([row[c.index] for row in table.rows[:50]]) for c in columns]
        self.gaps = np.diff([table.rows[0].line, *(row.line for row in table.rows)]) > 1
        if 3 * self.gaps.sum() > max(len(table.rows), _LONGEST_BLOCK):
            self.gaps[:] = False  # the file is double-spaced

        self.shapes = Counter(map(_shape, self.labels))
        with_digits = np.array(["#" in _shape(label) for label in self.labels])
        first_is_numbered = bool(with_digits[:2].all())
        self.numbered = first_is_numbered or 2 * with_digits.sum() >= len(self.labels)
        self.like_id = with_digits & [self.shapes[_shape(label)] > 1 for label in self.labels]
        self.records = with_digits & self.complete & self.numbered
        self.summary = np.zeros(len(self.labels), bool)
        ids = np.flatnonzero(self.like_id)
        self.end = max(len(self.labels) - _LONGEST_BLOCK, ids[-1] + 1 if ids.size else 1)

    def suspects(self) -> list[int]:
        """The rows that are worth testing."""
        odd = np.flatnonzero(~self.like_id)
        if len(odd) <= _MOST_TESTED:
            return odd.tolist()
        apart = [int(index) for index in odd if self.gaps[index] or not self.complete[index]]
        return sorted({*apart[-_MOST_TESTED:], *odd[odd >= self.end].tolist()})

    def signs(self, index: int) -> _Signs:
        label = self.labels[index]
        has_digit = "#" in _shape(label)
        texts = [cell for cell in self.table.rows[index].filled if not is_value(cell)]
        called_so = any(map(is_summary_word, texts)) or "%" in label
        kinds = {_kind(other) for other in self.labels[: min(index, _MOST_TESTED)]}
        following = index + 1 < len(self.labels)
        return _Signs(
            match=self._match(index, index),
            complete=bool(self.complete[index]),
            blank=bool(np.isnan(self.values[index, :2]).all()),
            wordy=not has_digit and (self.numbered or (not label and any(self.labels))),
            odd=self.numbered and (called_so or _kind(label) not in kinds),
            called_so=called_so,
            after_gap=bool(self.gaps[index]),
            after_summary=index > 0 and bool(self.summary[index - 1]),
            at_end=index >= self.end,
            last=not following or self._match(index + 1, index) is not Match.NONE,
        )

    def _match(self, index: int, below: int) -> Match:
        """How a row's numbers match a figure of all records, those above, or the last group."""
        above = self.complete & ~self.summary
        above[below:] = False
        breaks = np.flatnonzero((self.summary | self.gaps)[:below] & (self.summary | above)[:below])
        breaks = breaks[breaks < np.flatnonzero(above).max(initial=0)]
        group = above.copy()
        group[: breaks.max(initial=0)] = False
        others = self.records & ~self.summary
        others[index] = False
        cells = [self.table.rows[index][column.index] for column in self.columns]
        return max(
            match_of(self.values[index], cells, self.values[rows], self.decimals)
            for rows in (above, group, others)
        )


def _shape(label: str) -> str:
    """`P#` for P01 and P02 alike."""
    return re.sub(r"\d+", "#", label.casefold())


def _kind(label: str) -> str:
    """`a#` for P01 and B7 alike."""
    return re.sub(r"[^\W\d]+", "a", _shape(label))


def is_summary_word(text: str) -> bool:
    """Whether a label starts like that of a mean or another figure."""
    return any(_WORDS.fullmatch(word) for word in words_of(text)[:4])


def _is_summary(signs: _Signs) -> bool:
    apart = signs.after_gap or signs.after_summary
    unlike_ids = signs.wordy or signs.odd
    if signs.match is Match.CLOSE:
        return unlike_ids or signs.called_so or apart or (signs.at_end and signs.last)
    if signs.match is Match.LOOSE and (signs.called_so or signs.wordy) and signs.at_end:
        return True
    if signs.match is Match.LOOSE and apart and (signs.at_end or signs.wordy):
        return unlike_ids or signs.called_so or signs.after_summary or signs.last
    if not signs.at_end:
        return signs.called_so and unlike_ids and apart
    if signs.called_so:
        return unlike_ids or apart or not signs.complete
    if not signs.complete:
        return (unlike_ids and signs.blank) or (apart and (unlike_ids or signs.after_summary))
    return unlike_ids and signs.after_summary


def without_summaries(
    table: Table, label: Column | None, columns: Sequence[Column], placed: bool
) -> Table:
    """The records alone. The first two columns are those that every record has.

    Records that are `placed` have coordinates, which no figure but a mean or an extreme resembles.
    """
    if len(columns) < 2:
        return table
    rows = _Rows(table, label, columns)
    notes = []
    for index in rows.suspects():
        row = table.rows[index]
        signs = rows.signs(index)
        is_text = len(row.filled) == 1 and (signs.wordy or signs.odd) and not is_value(row.text)
        if is_text or _is_summary(signs):
            rows.summary[index] = True
        elif not placed and _is_doubtful(signs, len(table.rows) - index):
            raise table.error(
                row,
                f"'{rows.labels[index][:40]}' stands apart like a summary, but is no mean or other "
                "figure of the rows above. Start it with # if it is no point, or else move it up.",
            )
        elif signs.complete and is_summary_word(rows.labels[index]):
            notes.append(_counted_note(table, row, rows.labels[index]))
    left = [row for row, summary in zip(table.rows, rows.summary, strict=True) if summary]
    kept = tuple(row for row, summary in zip(table.rows, rows.summary, strict=True) if not summary)
    if not kept:
        raise table.error(left[0], "the table has no data rows.")
    texts = [row.text for row in left if not row.is_data and len(row.filled) == 1]
    notes += _passed_over_notes(table, left)
    return replace(table, rows=kept, titles=(*table.titles, *texts)).noting(*notes)


def _is_doubtful(signs: _Signs, rows_left: int) -> bool:
    if not (signs.complete and signs.at_end):
        return False
    if signs.wordy and signs.after_gap:
        return True
    return signs.after_summary and rows_left <= _SHORT_TAIL


def _counted_note(table: Table, row: Row, label: str) -> str:
    return say(
        "table.not-a-summary",
        "Line {line} of {file}, '{label}', is counted: its values are no summary of the others.",
        line=row.line,
        file=table.path.name,
        label=label,
    )


def _passed_over_notes(table: Table, rows: Sequence[Row]) -> list[str]:
    if not rows:
        return []
    lines = (f"{row.line} ({row.filled[0][:30]})" for row in rows)
    note = plural(
        "table.summary-rows",
        "In {file}, line {lines} is a summary or a remark, and is not counted.",
        "In {file}, lines {lines} are summaries or remarks, and are not counted.",
        len(rows),
        file=table.path.name,
        lines=listed(lines, _MOST_LISTED),
    )
    return [note]
