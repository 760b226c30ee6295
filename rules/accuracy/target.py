"""The accuracy target from which several rules derive their limits."""

from typing import ClassVar

from rules.limits import Limits, Positive


class TargetLimits(Limits):
    borrows: ClassVar[dict[str, tuple[str, str]]] = {"target_m": ("accuracy.rmse", "max_m")}

    target_m: Positive
    """The specified planar accuracy. Left out, it is `max_m` of `accuracy.rmse`."""
