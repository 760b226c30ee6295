"""What the producer must mend, and how a resubmission compares with the result before it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from rules.findings import Finding, Status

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
    now = {(f.rule, f.subject): f for f in sorted(after, key=lambda f: -f.status.rank)}
    # A fault such as an overlap has a finding only while it lasts.
    subjects: dict[str, set[str]] = {}
    for finding in after:
        subjects.setdefault(finding.rule, set()).add(
            finding.subject if finding.status is Status.PASS else ""
        )
    present = {finding.subject for finding in after}
    earlier = {(f.rule, f.subject): f for f in failures(before)}
    found = [
        Difference(*key, "still failing" if key in earlier else "new", finding.message)
        for key, finding in now.items()
        if failures([finding])
    ]
    for key, old in earlier.items():
        new = now.get(key)
        if new and failures([new]):
            continue
        state: Progress = "not measured"
        if new and new.waived:
            state = "waived"
        elif (new and new.status is Status.PASS and new.limit in (old.limit, None)) or (
            not new
            and not old.tile
            and subjects.get(old.rule) == {"lot"}
            and present.issuperset(old.subject.split(" / "))
        ):
            state = "fixed"
        found.append(Difference(*key, state, (new or old).message))
    return tuple(sorted(found, key=lambda difference: _ORDER.index(difference.state)))
