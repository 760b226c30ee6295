"""Which Danish ORTO classes the evidence supports, whatever the contract asks for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from rules.evidence.lot import LotEvidence
from rules.findings import Mode, Status
from rules.inspection import Entry, Ruling, settle
from rules.judge import judge
from rules.specs.combine import load_spec
from rules.specs.model import Requirement, Spec
from rules.verdict import Verdict, decide

Support = Literal["supported", "provisional", "not_supported", "not_established"]

_CORE = {"format.pixel-size", "accuracy.rmse", "accuracy.points"}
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


def class_support(
    lot: LotEvidence, spec: Spec, entries: Sequence[Entry]
) -> tuple[ClassSupport, ...]:
    """Judge the lot by what each class adds to plain file health. No waiver counts here."""
    rulings = [e for e in entries if isinstance(e.act, Ruling) and e.act.outcome != "waive"]
    answers = []
    for name in ("orto1", "orto2", "orto3"):
        title, requirements = _class(name)
        findings = settle(judge(lot, (_with_screening_of(spec, r) for r in requirements)), rulings)
        decision = decide(findings)
        reason = "Every requirement of the class is met."
        if decision.reasons:
            first = min(
                decision.reasons, key=lambda r: (r.status is not Status.FAIL, r.rule not in _CORE)
            )
            finding = next(f for f in findings if (f.rule, f.status) == (first.rule, first.status))
            limit = f" Limit: {finding.limit}." if decision.verdict is Verdict.REJECTED else ""
            reason = finding.message.split(". ")[0].removesuffix(".") + "." + limit
        support = _SUPPORT[decision.verdict]
        if support == "not_established" and not {r.rule for r in decision.reasons} & _CORE:
            support, reason = (
                "provisional",
                f"Pixel size and accuracy are within the class. {reason}",
            )
        answers.append(ClassSupport(name.upper(), title, support, reason))
    return tuple(answers)


def _with_screening_of(spec: Spec, requirement: Requirement) -> Requirement:
    """A contract that accepts the screening changes how cover is measured, but not the limit."""
    own = spec.requirements.get(requirement.rule.id)
    if not (own and own.mode is Mode.BINDING and getattr(own.limits, "accept_screening", False)):
        return requirement
    return replace(
        requirement, limits=requirement.limits.model_copy(update={"accept_screening": True})
    )


@cache
def _class(name: str) -> tuple[str, tuple[Requirement, ...]]:
    spec = load_spec([name])
    own = (
        r
        for r in spec.requirements.values()
        if r.mode is Mode.BINDING and r.source != "basic" and r.rule.id != "metadata.deviations"
    )
    return spec.titles[0], tuple(own)
