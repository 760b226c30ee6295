"""Running the rules of a spec on the evidence of a lot."""

import math
from collections.abc import Iterable, Iterator

from rules.errors import MissingEvidenceError
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import LOT, Finding, Mode, Outcome, Status
from rules.registry import Scope
from rules.specs.model import Requirement


def judge(lot: LotEvidence, requirements: Iterable[Requirement]) -> list[Finding]:
    """The findings of every requirement. Reads no pixels."""
    findings: list[Finding] = []
    for requirement in requirements:
        scope = requirement.rule.scope
        if scope in (Scope.LOT, Scope.BLOCK):
            findings += _findings(requirement, lot)
            continue
        for tile in lot.tiles:
            if scope is Scope.HEADER or tile.inspected or tile.failure:
                # What is looked for in every tile is no sample: it stands against the lot.
                on_whole_lot = lot.under_plan and (scope is Scope.HEADER or not tile.known_header)
                findings += _findings(requirement, lot, tile, None if on_whole_lot else tile.name)
    return findings


def _findings(
    requirement: Requirement,
    lot: LotEvidence,
    tile: TileEvidence | None = None,
    against: str | None = None,
) -> Iterator[Finding]:
    rule, binding = requirement.rule, requirement.mode is Mode.BINDING
    try:
        answer = rule.check(*(tile, lot) if tile else (lot,), requirement.limits)
        outcomes = [answer] if isinstance(answer, Outcome) else list(answer)
    except MissingEvidenceError as missing:
        outcomes = [Outcome(Status.NOT_RUN, str(missing))]
    for outcome in outcomes or [Outcome(Status.NOT_RUN, "The rule gave no answer.")]:
        status, value = Status(outcome.status), outcome.value
        estimate = rule.scope is Scope.BLOCK and lot.sampled and value is not None
        yield Finding(
            rule=rule.id,
            subject=outcome.subject or (tile.name if tile else LOT),
            status=Status.WARN if status is Status.FAIL and not binding else status,
            value=float(value) if value is not None and math.isfinite(value) else None,
            unit=rule.unit,
            limit=outcome.limit,
            message=outcome.message
            + " This is an estimate from the sample." * estimate
            + " This is declared, not measured." * outcome.declared,
            declared=outcome.declared,
            binding=binding,
            tile=against,
            places=outcome.places,
            estimate=estimate,
        )
