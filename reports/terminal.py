"""Results as plain text."""

from collections.abc import Sequence

from reports.accuracy_table import accuracy_lines
from rules.evidence.points import CheckPoint
from rules.findings import LOT, Finding, Status
from rules.result import Result
from rules.statistics.accuracy import Accuracy
from rules.verdict import Reason, reasons_of
from rules.wording import counted, listed


def columns(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    """Rows of cells in aligned columns. Control characters in users' text are defused."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(indent + printable(line) for line in lines)


def printable(text: str) -> str:
    """Text that cannot steer a terminal."""
    return "".join(char if char.isprintable() else " " for char in text)


def _reason_row(reason: Reason) -> tuple[str, str, str]:
    more = f" (and {reason.count - 1:,} more)" if reason.count > 1 else ""
    return reason.status, reason.rule, reason.message + more


def result_text(result: Result) -> str:
    """The verdict, its reasons, the warnings and the classes."""
    count = counted(len(result.tiles), "tile")
    lines = [printable(f"{result.verdict.upper()}: {count} against {', '.join(result.specs)}")]
    warnings = reasons_of([f for f in result.findings if f.status is Status.WARN])
    if reasons := [*result.reasons, *warnings]:
        lines.append(columns([_reason_row(reason) for reason in reasons], "  "))
    lines.append("; ".join(f"{c.name} {c.support.replace('_', ' ')}" for c in result.classes))
    notes = [*result.notes, *(f"Used {file.path} as {file.role}." for file in result.inputs)]
    if result.passed_over:
        notes.append(f"Not taken for tiles: {listed(file.path for file in result.passed_over)}.")
    if result.unchecked:
        notes.append(f"The verdict does not cover: {'; '.join(result.unchecked)}.")
    return "\n".join([*lines, *(printable(f"Note: {note}") for note in notes)])


def findings_text(findings: Sequence[Finding]) -> str:
    """One line per finding."""
    rows = [
        (
            f.status,
            f.rule,
            f.limit or "",
            f.message if f.subject == LOT else f"{f.subject}: {f.message}",
        )
        for f in findings
    ]
    return columns(rows)


def accuracy_text(accuracy: Accuracy, points: Sequence[CheckPoint]) -> str:
    """All accuracy figures, then the points that are flagged or left out."""
    rows: list[tuple[str, str, str]] = []
    for heading, lines in accuracy_lines(accuracy).items():
        rows += [
            (heading, "", ""),
            *((f"  {name}", value, remark) for name, value, remark in lines),
        ]
    remarks = [
        f"Left out: {p.id} ({p.left_out or 'no reason given'})"
        if p.left_out is not None
        else f"Flagged, and kept: {p.id} ({p.error_m:.3f} m)"
        for p in points
        if p.left_out is not None or p.id in accuracy.flagged
    ]
    return "\n".join([columns(rows), *map(printable, remarks)])
