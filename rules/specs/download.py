"""Lantmäteriet's specs, as they apply to a download and not to an ordered delivery."""

from dataclasses import replace

from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Status
from rules.messages import say
from rules.specs.model import Requirement, Spec

_SWEDISH_SPECS = ("lantmateriet", "lantmateriet-dtm")
# These judge files and folders that a download does not have.
_ONLY_ORDERED = (
    "delivery.folder",
    "delivery.vrt",
    "metadata.statistics",
    "metadata.year",
    "terrain.density",
    "terrain.index",
)
_LIMITS = {
    "delivery.product": {"download": True},
    "delivery.tab": {"required": False},
    "format.world-file": {"required": False},
    "metadata.fields": {"download": True},
}


def is_judged_as_a_download(spec: Spec, lot: LotEvidence) -> bool:
    """A contract that says `download = false`, under any rule, makes the lot an order."""
    requirements = spec.requirements.values()
    is_swedish = any(own.source in _SWEDISH_SPECS for own in requirements)
    return lot.is_download and is_swedish and not any(map(_rules_out_a_download, requirements))


def _rules_out_a_download(requirement: Requirement) -> bool:
    return requirement.limits.model_dump(exclude_unset=True).get("download") is False


def for_a_download(requirement: Requirement) -> Requirement:
    """A rule that a contract itself calls binding is left as it is."""
    id = requirement.rule.id
    if requirement.source not in _SWEDISH_SPECS:
        return requirement
    if id in _ONLY_ORDERED:
        return replace(requirement, rule=replace(requirement.rule, check=_not_applicable))
    return replace(requirement, limits=requirement.limits.model_copy(update=_LIMITS.get(id)))


def _not_applicable(*_: object) -> Outcome:
    message = say(
        "sweden.download",
        "The tiles are downloads from Lantmäteriet, and this applies only to an ordered delivery.",
    )
    return Outcome(Status.NOT_APPLICABLE, message)
