"""Accuracy from a table of check points, without imagery."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qc.check.request import request_for
from qc.measure.points.surveyed import read_points
from rules.assessment import accuracy_under, on_points_alone
from rules.errors import InputError
from rules.evidence.lot import LotEvidence, TileSet
from rules.evidence.points import CheckPoint
from rules.findings import Finding
from rules.judge import judge
from rules.statistics.accuracy import Accuracy
from rules.verdict import Verdict, decide

_NEEDS_IMAGERY = "accuracy.table"


@dataclass(frozen=True)
class TableAccuracy:
    """The figures and, if a spec was named, what its accuracy rules say."""

    accuracy: Accuracy
    points: tuple[CheckPoint, ...]
    notes: tuple[str, ...]
    findings: tuple[Finding, ...]
    verdict: Verdict | None


def assess_points(path: Path, specs: Sequence[str], **options: Any) -> TableAccuracy:
    """Read a check-point table and work out its figures."""
    request = request_for((), specs, options | {"checkpoints": path})
    spec = request.spec
    inputs = replace(request.inputs, points_crs=request.inputs.points_crs or request.inputs.crs)
    notes = list(request.notes)
    lot = LotEvidence(known_points=read_points(inputs, TileSet(), None, notes))
    accuracy = accuracy_under(spec, lot)
    if accuracy is None:
        raise InputError(f"{path}: every point is left out by the 'use' column.")
    requirements = [own for own in on_points_alone(spec) if own.rule.id != _NEEDS_IMAGERY]
    if specs and not requirements:
        raise InputError(f"{' and '.join(spec.names)} sets no limit on accuracy; leave out --spec.")
    findings = tuple(judge(lot, requirements))
    verdict = decide(findings).verdict if specs else None
    return TableAccuracy(accuracy, lot.points.listed, tuple(notes), findings, verdict)
