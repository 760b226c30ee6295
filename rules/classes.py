"""Which Danish ORTO classes the evidence supports, whatever the contract asks for."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

from rules.evidence.lot import LotEvidence
from rules.findings import Mode
from rules.judge import judge
from rules.specs.combine import load_spec
from rules.specs.model import Requirement
from rules.verdict import Verdict, decide

Support = Literal["supported", "not_supported", "not_established"]

_SUPPORT: dict[Verdict, Support] = {
    Verdict.ACCEPTED: "supported",
    Verdict.REJECTED: "not_supported",
    Verdict.INCOMPLETE: "not_established",
}


@dataclass(frozen=True)
class ClassSupport:
    """The standing of one class, and why."""

    name: str
    title: str
    support: Support
    reason: str


def class_support(lot: LotEvidence) -> tuple[ClassSupport, ...]:
    """Judge the lot by what each class adds to plain file health."""
    answers = []
    for name in ("orto1", "orto2", "orto3"):
        title, requirements = _class(name)
        findings = judge(lot, requirements)
        decision = decide(findings)
        reason = "Every requirement of the class is met."
        if decision.reasons:
            first = decision.reasons[0]
            finding = next(f for f in findings if (f.rule, f.status) == (first.rule, first.status))
            limit = f" Limit: {finding.limit}." if decision.verdict is Verdict.REJECTED else ""
            reason = finding.message.split(". ")[0].removesuffix(".") + "." + limit
        answers.append(ClassSupport(name.upper(), title, _SUPPORT[decision.verdict], reason))
    return tuple(answers)


@cache
def _class(name: str) -> tuple[str, tuple[Requirement, ...]]:
    spec = load_spec([name])
    own = (r for r in spec.requirements.values() if r.mode is Mode.BINDING and r.source != "basic")
    return spec.titles[0], tuple(own)
