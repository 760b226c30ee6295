from rules.accuracy.target import TargetLimits
from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Place, Range, Status
from rules.limits import Percent, Positive
from rules.registry import Scope, rule
from rules.statistics.accuracy import is_outlier
from rules.wording import listed, number


class OutlierLimits(TargetLimits):
    threshold_m: Positive | None = None
    """An error from this size up is an outlier. Left out, it is 3 × the target."""
    max_percent: Percent = 0.0
    """The largest share of outliers."""
    strict: bool = False
    """Whether a share equal to the limit fails."""

    @property
    def outlier_m(self) -> float:
        """The threshold in force."""
        return self.threshold_m or 3 * self.target_m


@rule("accuracy.outliers", scope=Scope.LOT, unit="%")
def outliers(lot: LotEvidence, limits: OutlierLimits) -> Outcome:
    """Few check points, or none, have a gross error.

    A gross error is a local fault in the imagery or a mistake in the point. Outliers are named,
    and stay in every figure. Only the user can leave a point out, in the table's `use` column and
    with a reason. FLPIS asks that more than 95 % of the errors are under 7.5 m, so one outlier in
    20 points fails.
    """
    points = lot.points.used
    gross = sorted((p for p in points if is_outlier(p, limits.outlier_m)), key=lambda p: -p.error_m)
    share = 100 * len(gross) / len(points)
    allowed = Range(high=limits.max_percent, unit="%", strict=limits.strict)
    threshold = f"{number(limits.outlier_m)} m"
    labels = [f"{p.id} ({number(p.error_m, limits.outlier_m)} m)" for p in gross]
    message = f"{len(gross)} of {len(points)} points are off by {threshold} or more"
    message += f": {listed(labels)}." if gross else "."
    places = tuple(
        Place((*point.position, *point.position), f"check point {label}")
        for point, label in zip(gross, labels, strict=True)
        if point.position
    )
    status = Status.PASS if not gross or allowed.holds(share) else Status.FAIL
    return Outcome(status, message, share, f"{allowed} from {threshold}", places=places)
