"""The requirements on how an orthophoto was made. All others are measured in the product.

The tiles cannot show them. So the producer's word or a document may settle one, as "declared".
"""

from collections.abc import Iterable

from rules.evidence.declaration import Declaration
from rules.evidence.lot import LotEvidence
from rules.evidence.product import Product
from rules.findings import Finding, Status
from rules.specs.model import Requirement, Spec

# The questions of the form that settle each.
_QUESTIONS = {
    "flight.season": ("first_day", "last_day"),
    "flight.sun": ("sun_elevation", "camera_type"),
    "flight.gsd": ("gsd_m",),
    "flight.overlap": ("end_lap", "side_lap", "type", "lens"),
    "flight.image-field": ("end_lap", "side_lap", "lens"),
    "accuracy.terrain": ("terrain_accuracy_m",),
    "accuracy.predicted": (),
}


def is_process(rule_id: str) -> bool:
    """Whether a rule is on the process, and not on the product."""
    return rule_id in _QUESTIONS


def form_settles(rule_id: str) -> bool:
    """Whether the form has questions for a rule."""
    return bool(_QUESTIONS.get(rule_id))


def open_questions(findings: Iterable[Finding], spec: Spec, known: Product) -> list[str]:
    """The fields of the form that binding rules still lack, in the form's order."""
    lacking = {own.rule for own in findings if own.binding and own.status is Status.NOT_RUN}
    asked = {key for id in lacking for key in _unanswered(spec.requirements[id], known)}
    return [key for key in Declaration.model_fields if key in asked]


def left_blank(requirement: Requirement, lot: LotEvidence) -> list[str]:
    """The questions on a rule that are open, where the form answers others on it."""
    keys = _QUESTIONS.get(requirement.rule.id, ())
    if not any(getattr(lot.declaration, key, None) is not None for key in keys):
        return []
    return _unanswered(requirement, lot.product)


def _unanswered(requirement: Requirement, known: Product) -> list[str]:
    answers = dict(known) | dict.fromkeys(("first_day", "last_day"), known.period)
    keys = [key for key in _QUESTIONS.get(requirement.rule.id, ()) if answers[key] is None]
    film_matters = getattr(requirement.limits, "film_degrees", None) is not None
    return [key for key in keys if key != "camera_type" or film_matters]
