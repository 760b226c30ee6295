"""The requirements on how an orthophoto was made. All others are measured in the product.

The tiles cannot show them. So the producer's word or a document may settle one, as "declared".
"""

from collections.abc import Iterable

from rules.evidence.declaration import Declaration
from rules.evidence.product import Product
from rules.findings import Finding, Status
from rules.specs.model import Spec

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
    lacking = (own.rule for own in findings if own.binding and own.status is Status.NOT_RUN)
    asked = {key for rule_id in lacking for key in _QUESTIONS.get(rule_id, ())}
    sun = spec.requirements.get("flight.sun")
    if not (sun and getattr(sun.limits, "film_degrees", None)):
        asked.discard("camera_type")
    fields = Declaration.model_fields
    return [key for key in fields if key in asked and getattr(known, key, None) is None]
