"""Whether the camera has a wide-angle lens."""

from rules.evidence.lot import LotEvidence
from rules.limits import Limits, Positive


class LensLimits(Limits):
    wide_lens_ratio: Positive = 1.4
    """A lens is wide if the format is more than this many focal lengths across (our reading)."""


def has_wide_lens(lot: LotEvidence, limits: LensLimits) -> bool:
    """By the calibration, or else by the producer's word."""
    formats = [frame.format for frame in lot.exposures if frame.format]
    if formats:
        return any(own.across_mm > limits.wide_lens_ratio * own.focal_mm for own in formats)
    return lot.product.lens == "wide"
