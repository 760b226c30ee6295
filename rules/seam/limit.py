"""The limit on an offset, which the rules on seams share."""

from rules.findings import Range
from rules.limits import Limits, Positive


class SeamLimits(Limits):
    max_px: Positive | None = None
    """The largest offset in pixels."""
    max_m: Positive | None = None
    """The largest offset in metres. With both, the stricter holds."""
    fallback_px: Positive = 3.0
    """The largest offset when neither of those is set."""

    def allowed(self, pixel_m: float | None) -> Range:
        """The offsets that pass, in pixels of some size."""
        given = []
        if self.max_px:
            given.append(self.max_px)
        if self.max_m:
            given.append(self.max_m / (pixel_m or 1.0))
        return Range(high=min(given, default=self.fallback_px), unit="px")
