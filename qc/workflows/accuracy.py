"""Accuracy from check points alone, without imagery."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qc.workflows.conclude import accuracy_under
from qc.workflows.gather import load_points
from qc.workflows.settings import settings_for
from rules.errors import InputError
from rules.evidence.lot import LotEvidence
from rules.evidence.points import CheckPoint
from rules.findings import Finding
from rules.judge import judge
from rules.statistics.accuracy import Accuracy
from rules.verdict import Verdict, decide

_NEED_MORE = ("accuracy.predicted", "accuracy.terrain")  # than a table of points


@dataclass(frozen=True)
class Assessment:
    """The figures and, if a spec was named, what its accuracy rules say."""

    accuracy: Accuracy
    points: tuple[CheckPoint, ...]
    notes: tuple[str, ...]
    findings: tuple[Finding, ...]
    verdict: Verdict | None


def assess_points(path: Path, specs: Sequence[str], **options: Any) -> Assessment:
    """Read a check-point table and work out its figures."""
    settings = settings_for(specs, options | {"checkpoints": path})
    spec, inputs = settings.spec, settings.inputs
    inputs = inputs.model_copy(update={"points_crs": inputs.points_crs or inputs.crs})
    points, notes = load_points(inputs, LotEvidence())
    lot = LotEvidence(known_points=points)
    if (accuracy := accuracy_under(spec, lot)) is None:
        raise InputError(f"{path}: every point is left out by the 'use' column.")
    requirements = [
        r
        for id, r in spec.requirements.items()
        if id.startswith("accuracy.") and id not in _NEED_MORE
    ]
    if specs and not requirements:
        raise InputError(f"{' and '.join(spec.names)} sets no limit on accuracy; leave out --spec.")
    findings = tuple(judge(lot, requirements))
    verdict = decide(findings).verdict if specs else None
    return Assessment(accuracy, points.listed, (*settings.notes, *notes), findings, verdict)
