"""Which Danish ORTO classes the evidence supports, whatever the contract asks for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from rules.evidence.lot import LotEvidence
from rules.findings import Finding, Mode, Status
from rules.inspection import Decided, Ruling
from rules.judge import judge
from rules.messages import Wording, say, sentences
from rules.rulings import Precedents, settle
from rules.specs.combine import load_spec
from rules.specs.model import Requirement, Spec
from rules.verdict import Verdict, decide

Support = Literal["supported", "provisional", "not_supported", "not_established"]

_CORE = {"format.pixel-size", "accuracy.rmse", "accuracy.points", "accuracy.table"}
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
    lot: LotEvidence,
    spec: Spec,
    decided: Sequence[Decided] = (),
    precedents: Precedents | None = None,
) -> tuple[ClassSupport, ...]:
    """Judge the lot by what each class adds to plain file health. No waiver counts here."""
    rulings = [one for one in decided if not _is_waiver(one)]
    answers = []
    for name in ("orto1", "orto2", "orto3"):
        title, requirements = _class(name)
        unsettled = judge(lot, (_with_screening_of(spec, own) for own in requirements))
        findings, _ = settle(unsettled, rulings, precedents)
        answers.append(ClassSupport(name.upper(), title, *_standing(findings)))
    return tuple(answers)


def _is_waiver(one: Decided) -> bool:
    return isinstance(one.entry.act, Ruling) and one.entry.act.outcome == "waive"


def _standing(findings: Sequence[Finding]) -> tuple[Support, str]:
    decision = decide(findings)
    if not decision.reasons:
        return _SUPPORT[decision.verdict], say(
            "class.met", "Every requirement of the class is met."
        )
    weightiest = min(
        decision.reasons, key=lambda own: (own.status is not Status.FAIL, own.rule not in _CORE)
    )
    finding = next(
        own for own in findings if (own.rule, own.status) == (weightiest.rule, weightiest.status)
    )
    first = finding.messages[0]
    reason = Wording(first.english, [first])
    if decision.verdict is Verdict.REJECTED:
        limit = finding.limit_wording
        return "not_supported", sentences(reason, limit and _limit_sentence(limit))
    if any(own.rule in _CORE for own in decision.reasons):
        return "not_established", reason
    so_far = say("class.provisional", "Pixel size and accuracy are within the class.")
    return "provisional", sentences(so_far, reason)


def _limit_sentence(limit: str) -> str:
    return say("class.limit", "Limit: {limit}.", limit=limit)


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
