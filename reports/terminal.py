"""Results as plain text."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from reports.accuracy_table import accuracy_lines
from reports.measurer import who_measured
from rules.evidence.points import CheckPoint
from rules.findings import LOT, Finding, Status
from rules.result import Result
from rules.sampling.switching import PastLot, standing_after
from rules.statistics.accuracy import Accuracy
from rules.verdict import Reason, reasons_of
from rules.wording import counted, listed, number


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
    if sample := result.sample:
        lines.append(
            f"Sample: {sample.nonconforming} of {sample.n} nonconforming (Ac {sample.ac}, Re "
            f"{sample.re}, seed {sample.seed}). At 95 % confidence, at most "
            f"{number(100 * sample.most_nonconforming / sample.lot_size)} % of the lot is."
        )
    if result.history and result.plan and result.plan.severity:
        lines.append(
            f"Inspection: {result.plan.severity}. Next lot: {result.history.next_severity}."
        )
    warnings = reasons_of([f for f in result.findings if f.status is Status.WARN])
    if reasons := [*result.reasons, *warnings]:
        lines.append(columns([_reason_row(reason) for reason in reasons], "  "))
    if waived := sum(finding.waived for finding in result.findings):
        lines.append(f"The verdict rests on {counted(waived, 'waiver')}.")
    if result.comparison:
        states = Counter(difference.state for difference in result.comparison)
        lines.append(
            f"Against the earlier result: {', '.join(f'{n} {s}' for s, n in states.items())}."
        )
    if measurer := who_measured(result):
        lines.append(printable(measurer))
    if result.classes:
        lines.append("; ".join(f"{c.name} {c.support.replace('_', ' ')}" for c in result.classes))
    notes = [*result.notes, *(f"Used {file.path} as {file.role}." for file in result.inputs)]
    if result.passed_over:
        notes.append(f"Not taken for tiles: {listed(file.path for file in result.passed_over)}.")
    if result.unchecked:
        notes.append(f"Not checked, so the verdict does not cover: {'; '.join(result.unchecked)}.")
    if declared := dict.fromkeys(finding.rule for finding in result.findings if finding.declared):
        notes.append(f"Declared, not measured: {', '.join(declared)}.")
    lines += [printable(f"Note: {note}") for note in notes]
    return "\n".join([*lines, *_todo_lines(result)])


def _todo_lines(result: Result) -> Iterator[str]:
    for who, tasks in groupby(result.todo, lambda task: task.who):
        yield f"To do for {who}:"
        yield from (printable(f"  - {task.what}") for task in tasks)


def news_text(result: Result, before: Result | None) -> str:
    """The state of a growing lot, and each failure or warning that is new."""

    def alarms(of: Result | None) -> dict[tuple[str, str, Status], Finding]:
        raised = (Status.FAIL, Status.REVIEW, Status.WARN)
        return (
            {(f.rule, f.subject, f.status): f for f in of.findings if f.status in raised}
            if of
            else {}
        )

    old = alarms(before)
    new = reasons_of([finding for key, finding in alarms(result).items() if key not in old])
    measured = sum(tile.valid_pixels is not None for tile in result.tiles)
    state = (
        f"{result.created.astimezone():%H:%M:%S} {measured} of {counted(len(result.tiles), 'tile')}"
        f" measured, {len(result.nonconforming)} nonconforming; so far {result.verdict}"
    )
    return "\n".join([state, *([columns([_reason_row(r) for r in new], "  ")] if new else [])])


def history_text(supplier: str, lots: Sequence[PastLot]) -> str:
    """A supplier's submissions and standing."""
    rows = [
        ("Checked", "Lot", "Submission", "Inspection", "Tiles", "n", "Nonconforming", "Verdict")
    ]
    for lot in lots:
        cells = lot.submission, lot.severity or "", lot.lot_size, lot.n, lot.nonconforming
        rows.append((f"{lot.checked:%Y-%m-%d}", lot.name, *map(str, cells), lot.verdict))  # type: ignore[arg-type]
    standing = standing_after(lots)
    state = f"Next lot: {standing.next_severity(False)}. Switching score: {standing.score}."
    if standing.next_severity(True) == "reduced":
        state += " Reduced inspection is earned; --allow-reduced approves it."
    return "\n".join([printable(supplier or "(no supplier named)"), columns(rows, "  "), state])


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
