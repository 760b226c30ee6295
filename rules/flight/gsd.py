from dataclasses import replace

from rules import phrases
from rules.evidence.flight import Figure
from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Percent
from rules.messages import say
from rules.registry import Scope, rule


class GsdLimits(Limits):
    tolerance_percent: Percent = 2.0
    """How much coarser than the pixel a frame may be, for the terrain's relief (our reading)."""


@rule("flight.gsd", scope=Scope.LOT, unit="m")
def gsd(lot: LotEvidence, limits: GsdLimits) -> Outcome:
    """The orthophoto is not upsampled: no frame's GSD is coarser than its pixel.

    The ground sample distance is the sensor's pixel times the flying height over the focal length.
    """
    figures = [frame.gsd_m for frame in lot.exposures if frame.gsd_m]
    if not figures and lot.product.gsd_m:
        figures = [Figure(lot.product.gsd_m, declared=True)]
    if not figures or lot.usual_pixel_m is None:
        return Outcome(Status.NOT_RUN, phrases.no_flying_height())
    worst = max(figures, key=lambda figure: figure.value)
    allowed = Range(high=lot.usual_pixel_m * (1 + limits.tolerance_percent / 100), unit="m")
    outcome = allowed.judge(worst.value, say("flight.gsd.coarsest", "The coarsest GSD"))
    return replace(outcome, declared=worst.declared)
