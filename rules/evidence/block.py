"""The radiometry of the image block: the sum of its tiles' histograms."""

from dataclasses import dataclass

from rules.evidence.histogram import Histogram
from rules.evidence.pixels import INTENSITY


@dataclass(frozen=True)
class Block:
    """Histograms of all valid pixels, by band name and for intensity."""

    histograms: dict[str, Histogram]
    bits: int  # the real depth, which may be less than the stored one
    exempt: Histogram | None = None  # of intensity on water and snow that the user has outlined

    @property
    def on_land(self) -> Histogram:
        """Intensity without exempt water and snow."""
        return self.intensity - self.exempt if self.exempt else self.intensity

    @property
    def intensity(self) -> Histogram:
        """0.299 R + 0.587 G + 0.114 B of the three displayed bands; or the grey band."""
        return self.histograms[INTENSITY]

    @property
    def levels(self) -> int:
        """The number of available grey levels."""
        return 1 << self.bits

    @property
    def true_colour(self) -> bool:
        """Whether red, green and blue are all there."""
        return "blue" in self.histograms

    def as_8_bit(self, value: float) -> float:
        """A grey value on the scale of 0 to 255."""
        return value * 255 / (self.levels - 1)
