import math
from collections.abc import Iterator

from rules.accuracy.target import TargetLimits
from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Range
from rules.registry import Scope, rule
from rules.statistics import positional


@rule("accuracy.hmk", scope=Scope.LOT, unit="m")
def hmk(lot: LotEvidence, limits: TargetLimits) -> Iterator[Outcome]:
    """The RMS and the mean shift are within the HMK tolerances for the specified accuracy.

    HMK allows for the chance in a small sample. With n points and a specified standard
    uncertainty σ in the plane, the RMS may be σ (0.96 + n^-0.4), and the mean shift 2σ / √n.
    """
    residuals = lot.points.residuals
    most_shift, most_rms = positional.hmk_tolerances(len(residuals), limits.target_m)
    rms, shift = positional.rmse(residuals)[2], math.hypot(*residuals.mean(axis=0))
    yield Range(high=most_rms, unit="m").judge(rms, "The RMS", subject="RMS")
    yield Range(high=most_shift, unit="m").judge(shift, "The mean shift", subject="mean shift")
