"""The rules that an input calls for, where the spec is silent on them."""

from dataclasses import replace

from rules.evidence.lot import LotEvidence
from rules.specs.combine import load_spec
from rules.specs.model import Spec

_WEATHER = {"cloud", "cloud shadow", "snow"}
_SEAM_RULES = ("seam.offset", "seam.search", "seam.tone", "seam.topology", "seam.buildings")


def with_implied_rules(spec: Spec, lot: LotEvidence) -> Spec:
    """Seams, a table's honesty and what an inspector records count unless a contract says not."""
    mentioned = [*spec.requirements, *(change.rule for change in spec.changes)]
    requirements = dict(spec.requirements)
    on_accuracy = any(id.startswith("accuracy.") for id in spec.requirements)
    witnessed = bool(lot.inputs.keys() & {"sources", "reference"})
    for prefix, part, given in (
        (_SEAM_RULES, "_seams", lot.known_seams),
        ("accuracy.table", "_table", lot.known_points and (on_accuracy or witnessed)),
        ("visual.", "_visual", lot.looks or "defect" in lot.outlined),
        ("defects.cloud", "_visual", lot.outlined.keys() & _WEATHER),
        ("defects.shadow", "_visual", "shadow" in lot.outlined),
    ):
        if given and not any(id.startswith(prefix) for id in mentioned):
            added = load_spec([part]).requirements
            requirements |= {id: own for id, own in added.items() if id.startswith(prefix)}
    return replace(spec, requirements=requirements)
