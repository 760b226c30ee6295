"""The switching rules of ISO 2859-1, clauses 9.3 and 9.4."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from rules.sampling.iso_2859 import Severity, tighter_acceptance_number
from rules.verdict import Verdict

_SCORE_FOR_REDUCED = 30


@dataclass(frozen=True)
class PastLot:
    """One submission of a lot. Without an ISO plan it has no severity."""

    name: str
    submission: int  # 1 for the original
    checked: datetime
    verdict: Verdict
    lot_size: int
    n: int
    ac: int
    nonconforming: int
    severity: Severity | None

    @property
    def counts(self) -> bool:
        """Whether the switching rules look at it."""
        decided = self.verdict is not Verdict.INCOMPLETE
        return decided and self.submission == 1 and self.severity is not None


@dataclass(frozen=True)
class SupplierStanding:
    """Where a supplier stands."""

    severity: Severity | Literal["discontinued"] = "normal"
    score: int = 0
    accepted: tuple[bool, ...] = ()  # the lots since this severity began

    def next_severity(self, allow_reduced: bool) -> Severity | Literal["discontinued"]:
        """The severity of the next lot. Reduced inspection also needs approval."""
        earned = self.severity == "reduced" or self.score >= _SCORE_FOR_REDUCED
        return ("reduced" if allow_reduced else "normal") if earned else self.severity


def standing_after(lots: Iterable[PastLot]) -> SupplierStanding:
    """Replay a supplier's lots from the start."""
    standing = SupplierStanding()
    for lot in lots:
        if lot.counts and lot.severity:
            # Another severity than the rules gave: reduced was approved, or a person stepped in.
            start = (
                standing if lot.severity == standing.severity else SupplierStanding(lot.severity)
            )
            standing = _advance(start, lot)
    return standing


def _advance(standing: SupplierStanding, lot: PastLot) -> SupplierStanding:
    passed = lot.verdict is Verdict.ACCEPTED
    standing = replace(standing, accepted=(*standing.accepted, passed))
    latest = standing.accepted[-5:]
    if standing.severity == "reduced":
        return standing if passed else SupplierStanding("normal")
    if standing.severity == "tightened":
        if standing.accepted.count(False) >= 5:
            return SupplierStanding("discontinued")
        return SupplierStanding("normal") if latest.count(True) == 5 else standing
    if latest.count(False) >= 2:
        return SupplierStanding("tightened")
    if lot.ac >= 2:
        earned = passed and lot.nonconforming <= tighter_acceptance_number(lot.ac)
        return replace(standing, score=standing.score + 3 if earned else 0)
    return replace(standing, score=standing.score + 2 if passed else 0)
