"""The rules that an input calls for, where the spec is silent on them."""

from dataclasses import replace

from rules.evidence.lot import LotEvidence
from rules.findings import Mode
from rules.specs.combine import load_spec
from rules.specs.model import Requirement, Spec

_WEATHER = {"cloud", "cloud shadow", "snow"}
_ON_POINTS = tuple(f"accuracy.{own}" for own in ("rmse", "asprs", "hmk", "nssda", "circular"))
_SEAM_RULES = ("seam.offset", "seam.search", "seam.tone", "seam.topology", "seam.buildings")


def with_implied_rules(spec: Spec, lot: LotEvidence) -> Spec:
    """Seams, a table's soundness and what an inspector records count unless a contract says not."""
    mentioned = [*spec.requirements, *(change.rule for change in spec.changes)]
    requirements = dict(spec.requirements)
    on_accuracy = any(id.startswith("accuracy.") for id in spec.requirements)
    witnessed = bool(lot.inputs.keys() & {"sources", "reference"})
    for prefix, part, given in (
        (_SEAM_RULES, "_seams", lot.known_seams),
        ("accuracy.table", "_table", lot.known_points and (on_accuracy or witnessed)),
        ("visual.factors", "_visual", lot.looks or "defect" in lot.outlined),
        ("defects.cloud", "_visual", lot.outlined.keys() & _WEATHER),
        ("defects.shadow", "_visual", "shadow" in lot.outlined),
    ):
        if given and not any(id.startswith(prefix) for id in mentioned):
            added = load_spec([part]).requirements
            requirements |= {id: own for id, own in added.items() if id.startswith(prefix)}
    if (
        lot.known_points
        and (points := _implied_points(spec))
        and "accuracy.points" not in mentioned
    ):
        requirements[points.rule.id] = points
    return replace(spec, requirements=requirements)


def _implied_points(spec: Spec) -> Requirement | None:
    """The tests for weak points, under a contract that binds the accuracy."""
    binding = [
        own for id in _ON_POINTS if (own := spec.requirements.get(id)) and own.mode is Mode.BINDING
    ]
    if not binding:
        return None
    limits = binding[0].limits
    target_m = getattr(limits, "target_m", None) or getattr(limits, "max_m", None)
    points = load_spec(["_points"]).requirements["accuracy.points"]
    return replace(points, limits=points.limits.model_copy(update={"target_m": target_m}))
