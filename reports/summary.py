"""A result boiled down to one row per requirement."""

from dataclasses import dataclass

from rules.findings import LOT, Finding, Status
from rules.result import RequirementRecord, Result
from rules.wording import number, quantity

_SHOWN = 5  # a rule with no more findings than this shows them all, passed or not


@dataclass(frozen=True)
class RequirementRow:
    """A requirement with its findings, the worst first."""

    record: RequirementRecord
    findings: tuple[Finding, ...]
    per_tile: bool

    @property
    def status(self) -> Status:
        """The worst status."""
        return self.findings[0].status

    @property
    def worst(self) -> tuple[Finding, ...]:
        """The findings that have it."""
        return tuple(finding for finding in self.findings if finding.status is self.status)

    @property
    def open(self) -> tuple[Finding, ...]:
        """The findings that a reader should look at."""
        settled = (Status.PASS, Status.NOT_APPLICABLE)
        return tuple(finding for finding in self.findings if finding.status not in settled)

    @property
    def lines(self) -> list[tuple[str, str, str]]:
        """Subject, measured value and limit: of each finding, or once for many tiles."""
        if not self.per_tile and len(self.findings) <= _SHOWN:
            return [
                ("" if f.subject == LOT else f.subject, _span([f]), f.limit or "")
                for f in self.findings
            ]
        return [("", _span(self.worst), self.findings[0].limit or "")]


def _span(findings: list[Finding] | tuple[Finding, ...]) -> str:
    values = [finding.value for finding in findings if finding.value is not None]
    if not values:
        return ""
    rivals = [float(word) for word in (findings[0].limit or "").split() if _is_number(word)]
    low, high = number(min(values), *rivals), quantity(max(values), findings[0].unit, *rivals)
    return high if high.split()[0] == low else f"{low} to {high}"


def _is_number(word: str) -> bool:
    return word.replace(".", "", 1).isdecimal()


def requirement_rows(result: Result) -> list[RequirementRow]:
    """The rows, in the order of the rules."""
    tiles = {tile.path for tile in result.tiles}
    by_rule: dict[str, list[Finding]] = {}
    for finding in sorted(result.findings, key=lambda finding: finding.status.rank):
        by_rule.setdefault(finding.rule, []).append(finding)
    return [
        RequirementRow(record, tuple(findings), findings[0].subject in tiles)
        for record in result.requirements
        if (findings := by_rule.get(record.rule))
    ]
