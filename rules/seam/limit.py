"""The limit on an offset, which the rules on seams share."""

from rules.findings import Range
from rules.limits import Limits, Positive

DEFAULT_PX = 3.0


class SeamLimits(Limits):
    max_px: Positive | None = None
    """The largest offset in pixels."""
    max_m: Positive | None = None
    """The largest offset in metres. With both, the stricter holds."""
    fallback_px: Positive = DEFAULT_PX
    """The largest offset when neither of those is set."""

    def allowed(self, pixel_m: float | None) -> Range:
        """The offsets that pass, in pixels of some size."""
        most_px = stricter_px(self.max_px, self.max_m, pixel_m or 1.0, self.fallback_px)
        return Range(high=most_px, unit="px")


def stricter_px(
    max_px: float | None,
    max_m: float | None,
    pixel_m: float | None,
    fallback_px: float = DEFAULT_PX,
) -> float:
    """The stricter of two limits. One in metres counts only where the pixel's size is known."""
    given = []
    if max_px:
        given.append(max_px)
    if max_m and pixel_m:
        given.append(max_m / pixel_m)
    return min(given, default=fallback_px)
