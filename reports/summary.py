"""A result boiled down to one row per requirement."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from reports.language import Language
from reports.stored_texts import StoredTexts
from rules.findings import LOT, Finding, Mode, Status
from rules.messages import Number, nested
from rules.process import is_process
from rules.result import CropRecord, RequirementRecord, Result
from rules.wording import amount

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
    def group(self) -> str:
        """Advice stands apart. What binds is on the product or on the process."""
        if self.record.mode is not Mode.BINDING:
            return "advisory"
        return "process" if is_process(self.record.rule) else "product"

    @property
    def worst(self) -> tuple[Finding, ...]:
        """The findings that have it."""
        return tuple(finding for finding in self.findings if finding.status is self.status)

    @property
    def open(self) -> tuple[Finding, ...]:
        """The findings that a reader should look at."""
        settled = (Status.PASS, Status.NOT_APPLICABLE)
        return tuple(finding for finding in self.findings if finding.status not in settled)

    def places_not_in(self, crops: Sequence[CropRecord]) -> int:
        """How many of the places at fault have no picture."""
        places = sum(len(finding.places) for finding in self.findings if finding.status.is_fault)
        return max(places - sum(crop.rule == self.record.rule for crop in crops), 0)

    def lines(self, texts: StoredTexts) -> list[tuple[str, str, str]]:
        """Subject, measured value and limit: of each finding, or once for many tiles."""
        if self.per_tile or len(self.findings) > _SHOWN:
            return [("", self._span(self.worst, texts.language), texts.limit(self.findings[0]))]
        lines = []
        for finding in self.findings:
            subject = "" if finding.subject == LOT else texts.subject(finding.subject)
            lines.append((subject, self._span([finding], texts.language), texts.limit(finding)))
        return lines

    def _span(self, findings: Sequence[Finding], language: Language) -> str:
        """From the least value to the greatest, with enough digits to tell them from the limit."""
        values = [finding.value for finding in findings if finding.value is not None]
        if not values:
            return ""
        rivals = self._limit_values(findings[0])
        low = amount(min(values), "", *rivals)
        high = amount(max(values), findings[0].unit, *rivals)
        if str(low) == str(replace(high, unit="")):
            return language.number(high)
        return language.say("report.span", "{low} to {high}", low=low, high=high)

    def _limit_values(self, finding: Finding) -> list[float | None]:
        if finding.allowed:
            return [finding.allowed.low, finding.allowed.high]
        if not finding.limit:
            return []
        stated = [v.value for v in nested(finding.limit_messages) if isinstance(v, Number)]
        # A limit in words alone, as the first release stored it, came from the rule's settings.
        return [*(stated or _numbers_in(list(self.record.limits.values())))]


def _numbers_in(setting: object) -> list[float]:
    if isinstance(setting, list | tuple):
        return [number for item in setting for number in _numbers_in(item)]
    if isinstance(setting, int | float) and not isinstance(setting, bool):
        return [setting]
    return []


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
