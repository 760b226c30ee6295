from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Positive
from rules.registry import Scope, rule
from rules.statistics import positional
from rules.wording import number


class NssdaLimits(Limits):
    max_m: Positive
    """The largest radius at 95 % confidence."""


@rule("accuracy.nssda", scope=Scope.LOT, unit="m")
def nssda(lot: LotEvidence, limits: NssdaLimits) -> Outcome:
    """The NSSDA horizontal accuracy is within the limit.

    It is 2.4477 times the mean of the RMSE in X and in Y, which is 1.7308 times the planar RMSE
    when the two are equal. The standard has no formula where one is under 0.6 of the other; a
    person must then decide.
    """
    x, y, _ = positional.rmse(lot.points.residuals)
    allowed = Range(high=limits.max_m, unit="m")
    radius = positional.nssda_95(x, y)
    if radius is None:
        message = f"An RMSE of {number(x)} m in X and {number(y)} m in Y is too uneven for NSSDA."
        return Outcome(Status.REVIEW, message, limit=str(allowed))
    return allowed.judge(radius, "The radius at 95 %")
