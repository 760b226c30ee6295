"""What the producer must mend, and how a resubmission compares with the result before it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from rules.findings import LOT, Finding, Status
from rules.rulings import same_limit

Progress = Literal["new", "still failing", "not measured", "waived", "fixed"]
_ORDER = ("new", "still failing", "not measured", "waived", "fixed")


@dataclass(frozen=True)
class Difference:
    """A binding failure in the earlier result, the later one or both."""

    rule: str
    subject: str
    state: Progress
    message: str


def failures(findings: Sequence[Finding]) -> list[Finding]:
    """The findings that call for rework."""
    return [finding for finding in findings if finding.binding and finding.status is Status.FAIL]


def differences(before: Sequence[Finding], after: Sequence[Finding]) -> tuple[Difference, ...]:
    """A failure is fixed only if the same thing was measured again, against the same limit."""
    best_first = sorted(after, key=lambda finding: -finding.status.rank)
    worst_now = {(finding.rule, finding.subject): finding for finding in best_first}
    earlier = {(finding.rule, finding.subject): finding for finding in failures(before)}
    failing = {key: finding for key, finding in worst_now.items() if failures([finding])}
    found = [
        Difference(*key, "still failing" if key in earlier else "new", finding.wording)
        for key, finding in failing.items()
    ]
    passed_as_a_whole = _passed_as_a_whole(after)
    subjects = {finding.subject for finding in after}
    for key, old in earlier.items():
        if key in failing:
            continue
        if new := worst_now.get(key):
            found.append(Difference(*key, _progress(old, new), new.wording))
            continue
        # A fault such as an overlap has a finding only while it lasts.
        still_there = subjects.issuperset(old.subject.split(" / "))
        gone = old.tile is None and old.rule in passed_as_a_whole and still_there
        found.append(Difference(*key, "fixed" if gone else "not measured", old.wording))
    return tuple(sorted(found, key=lambda difference: _ORDER.index(difference.state)))


def _progress(old: Finding, new: Finding) -> Progress:
    if new.waived:
        return "waived"
    if new.status is Status.PASS and (new.limit is None or same_limit(old, new)):
        return "fixed"
    return "not measured"


def _passed_as_a_whole(findings: Sequence[Finding]) -> set[str]:
    """The rules that say nothing but that the lot passes."""
    others = {own.rule for own in findings if (own.subject, own.status) != (LOT, Status.PASS)}
    return {finding.rule for finding in findings} - others
