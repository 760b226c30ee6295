from collections.abc import Iterator
from dataclasses import replace

from pydantic import PositiveInt

from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Positive
from rules.registry import Scope, rule
from rules.statistics.terrain import terrain_accuracy
from rules.wording import counted


class TerrainLimits(Limits):
    max_m: Positive
    """The largest RMSE of the heights."""
    min_points: PositiveInt = 10
    """The fewest points on the ground (our reading)."""


@rule("accuracy.terrain", scope=Scope.LOT, unit="m")
def terrain(lot: LotEvidence, limits: TerrainLimits) -> Iterator[Outcome]:
    """The terrain model is as accurate as the class requires.

    It is measured on `--dtm` at the surveyed heights of `--height-points`, or of the check points.
    Points of class `below` or `above` (a ditch, a stone) are reported but not judged, since they
    are not meant to lie on the model. Without enough points, a declared accuracy is judged, and
    marked as declared.
    """
    allowed = Range(high=limits.max_m, unit="m")
    on_ground = next((f for f in terrain_accuracy(lot.height_errors) if f.category == "on"), None)
    if on_ground and on_ground.n >= limits.min_points:
        what = f"The RMSE of {counted(on_ground.n, 'height')}"
        yield allowed.judge(on_ground.rmse, what, f"The mean error is {on_ground.mean:+.3f} m.")
    elif on_ground and not allowed.holds(on_ground.rmse):
        message = f"The RMSE of {counted(on_ground.n, 'height')} is {allowed.show(on_ground.rmse)}."
        yield Outcome(Status.REVIEW, f"{message} That is too few.", on_ground.rmse, str(allowed))
    elif lot.declared_dtm_error_m is not None:
        outcome = allowed.judge(lot.declared_dtm_error_m, "The terrain model's accuracy")
        yield replace(outcome, declared=True)
    else:
        remedy = f"Give --dtm with {limits.min_points} surveyed heights, or declare --dtm-error."
        yield Outcome(Status.NOT_RUN, f"The terrain model's accuracy is unknown. {remedy}")
