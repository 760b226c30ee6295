"""From findings to a verdict, and the reasons for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from rules.findings import LOT, Finding, Status
from rules.messages import joined, subject_of

_CAUSE = "format.readable"  # says why the other rules on a tile did not run


class Verdict(StrEnum):
    """The answer for a lot."""

    ACCEPTED = "accepted"
    REJECTED = "rejected"
    INCOMPLETE = "incomplete"

    @property
    def exit_code(self) -> int:
        """What the command exits with."""
        return {Verdict.ACCEPTED: 0, Verdict.REJECTED: 1, Verdict.INCOMPLETE: 3}[self]


@dataclass(frozen=True)
class Reason:
    """All findings of one rule with one status, told by the first of them."""

    rule: str
    status: Status
    count: int
    message: str


@dataclass(frozen=True)
class Decision:
    """A verdict with its grounds."""

    verdict: Verdict
    reasons: tuple[Reason, ...]
    nonconforming: tuple[str, ...]


def decide(findings: Sequence[Finding], rejection_number: int = 1) -> Decision:
    """Reject on a binding lot-level failure, or when enough tiles are nonconforming.

    Otherwise the lot is incomplete while a binding rule has not run or awaits a person. A tile
    that is already nonconforming cannot get worse, so its open findings hold nothing up.
    """
    binding = [finding for finding in findings if finding.binding]
    failures = [finding for finding in binding if finding.status is Status.FAIL]
    bad_tiles = dict.fromkeys(finding.tile for finding in failures if finding.tile)
    failed_subjects = {finding.subject for finding in failures} - {LOT}
    unsettled = [
        finding
        for finding in binding
        if finding.status in (Status.NOT_RUN, Status.REVIEW) and finding.tile not in bad_tiles
    ]
    if len(bad_tiles) >= rejection_number or any(finding.tile is None for finding in failures):
        verdict = Verdict.REJECTED
        unsettled = [finding for finding in unsettled if finding.subject not in failed_subjects]
    else:
        verdict = Verdict.INCOMPLETE if unsettled or not binding else Verdict.ACCEPTED
    return Decision(verdict, reasons_of(failures + unsettled), tuple(bad_tiles))


def reasons_of(findings: Sequence[Finding]) -> tuple[Reason, ...]:
    """Findings grouped by status and rule, the worst first."""
    groups: dict[tuple[Status, str], list[Finding]] = {}
    for finding in sorted(findings, key=lambda own: (own.status.rank, own.rule != _CAUSE)):
        groups.setdefault((finding.status, finding.rule), []).append(finding)
    reasons = []
    for (status, rule), (first, *others) in groups.items():
        reasons.append(Reason(rule, status, 1 + len(others), with_subject(first)))
    return tuple(reasons)


def with_subject(finding: Finding) -> str:
    """A finding's message, after its subject unless that is the lot."""
    if finding.subject == LOT:
        return finding.wording
    return joined([subject_of(finding.subject), finding.wording], ": ")


def tile_statuses(findings: Sequence[Finding]) -> dict[str, Status]:
    """The worst status of each subject. What advisory rules leave open does not count."""
    worst: dict[str, Status] = {}
    for finding in findings:
        counts = finding.binding or finding.status is not Status.NOT_RUN
        if counts and finding.status.rank <= worst.get(finding.subject, finding.status).rank:
            worst[finding.subject] = finding.status
    return worst
