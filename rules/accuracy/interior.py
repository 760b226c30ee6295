from rules.accuracy.target import TargetLimits
from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Range, Status
from rules.registry import Scope, rule
from rules.statistics.accuracy import INTERIOR_POINTS, interior_accuracy, tile_accuracies
from rules.wording import counted


@rule("accuracy.interior", scope=Scope.LOT, unit="m")
def interior(lot: LotEvidence, limits: TargetLimits) -> Outcome:
    """With each orthophoto's own shift removed, the scatter is within the target.

    A poor RMSE with a good interior accuracy points to the orientation; a poor interior accuracy
    points to the terrain model. The value is the standard deviation in each orthophoto with more
    than 10 points, averaged with the point counts as weights. FGI sets no limit on it, so the
    built-in specs use their RMSE limit, as advice.
    """
    tiles = tile_accuracies(lot.points.used)
    tested = [tile.shift_significant for tile in tiles if tile.shift_significant is not None]
    shifts = f"A significant shift shows in {sum(tested)} of {counted(len(tested), 'orthophoto')}."
    value = interior_accuracy(tiles)
    if value is None:
        message = f"No orthophoto has more than {INTERIOR_POINTS} points in --checkpoints."
        return Outcome(Status.NOT_RUN, f"{message} {shifts}" if tested else message)
    return Range(high=limits.target_m, unit="m").judge(value, "The interior accuracy", shifts)
