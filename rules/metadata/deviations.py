import math
from typing import Any, ClassVar

from rules.checklist import none_of
from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits, Percent, Positive
from rules.registry import Scope, rule


class DeviationLimits(Limits):
    borrows: ClassVar[dict[str, tuple[str, str]]] = {
        "pixel_size_m": ("format.pixel-size", "max_m"),
        "accuracy_m": ("accuracy.rmse", "max_m"),
    }

    pixel_size_m: Positive
    """The recommended pixel size. Left out, it is `max_m` of `format.pixel-size`."""
    accuracy_m: Positive
    """The recommended accuracy. Left out, it is `max_m` of `accuracy.rmse`."""
    side_lap: Percent = 20.0
    """The recommended side lap."""
    seam_accuracy_px: Positive = 3.0
    """The recommended accuracy at seams."""


@rule("metadata.deviations", scope=Scope.LOT)
def deviations(lot: LotEvidence, limits: DeviationLimits) -> Outcome:
    """Each departure from the class's recommended values is declared.

    Geoforum allows the alternatives of table 4.1, if the product description says how the product
    differs. That is the metadata's `deviations`.
    """
    if lot.metadata is None:
        return Outcome(Status.NOT_RUN, "No product metadata; give it with --metadata.")
    product = lot.metadata.product
    values: dict[str, Any] = {key: getattr(product, key) for key, _ in limits} | {
        "pixel_size_m": lot.usual_pixel_m
    }
    faults = [
        f"The {key} is {values[key]:g}, not {recommended:g}, and no deviation is declared."
        for key, recommended in limits
        if values[key] and not math.isclose(values[key], recommended, rel_tol=0.005)
        if key not in (product.deviations or {})
    ]
    return none_of(faults, "No departure from the class is undeclared.")
