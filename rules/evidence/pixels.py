"""What one pass over a tile's pixels leaves behind. Positions are in pixels."""

from dataclasses import dataclass
from typing import Any, Literal

import shapely

from rules.evidence.histogram import Histogram

INTENSITY = "intensity"
TONE_CELLS = 4  # per side of a tile
_SPECK_PIXELS = 64


@dataclass(frozen=True, slots=True)
class BandFigures:
    """Statistics of one band's valid pixels."""

    mean: float
    std: float
    min: int
    max: int
    at_min: int
    at_max: int

    @classmethod
    def of(cls, histogram: Histogram) -> "BandFigures":
        """From a histogram that is not empty."""
        h = histogram
        return cls(h.mean, h.std, h.start, h.max, int(h.counts[0]), int(h.counts[-1]))

    def saturated(self, bits: int) -> int:
        """How many pixels lie at the lowest or highest value of a bit depth."""
        return self.at_min * (self.min == 0) + self.at_max * (self.max >= (1 << bits) - 1)


@dataclass(frozen=True, slots=True)
class Patch:
    """A connected group of pixels, with its outline along the pixel edges."""

    pixels: int
    wkb_hex: str

    @property
    def is_speck(self) -> bool:
        """Whether the patch is too small to be a collar in its own right."""
        return self.pixels < _SPECK_PIXELS

    @property
    def outline(self) -> shapely.Geometry:
        """The outline, in columns and rows."""
        return shapely.from_wkb(self.wkb_hex)


@dataclass(frozen=True, slots=True)
class Collar:
    """A black or white fill along the tile's edge that no nodata value or mask covers in full."""

    colour: Literal["black", "white"]
    patch: Patch
    undeclared_pixels: int
    fringe_pixels: int


@dataclass(frozen=True, slots=True)
class Voids:
    """Pixels that hold no image."""

    # Declared nodata with image all round it. Only the largest patches are listed.
    hole_pixels: int = 0
    hole_count: int = 0
    holes: tuple[Patch, ...] = ()
    # Declared nodata that reaches the tile's edge: a collar, or a hole shared with a neighbour.
    at_edge: tuple[Patch, ...] = ()
    collars: tuple[Collar, ...] = ()
    # Solid, sharp-edged, undeclared black that is no collar: lost data, or a clipped shadow.
    black_patches: tuple[Patch, ...] = ()
    # Valid pixels in which some band, but not all, has the nodata value.
    partial_pixels: int = 0
    partial_samples: tuple[tuple[int, int], ...] = ()  # column and row


CandidateKind = Literal["cloud", "cloud shadow", "snow", "hot spot", "smear", "flat"]


@dataclass(frozen=True, slots=True)
class Candidate:
    """Something that a screening has marked."""

    kind: CandidateKind
    pixels: int
    box: tuple[int, int, int, int]  # left, top, right and bottom


@dataclass(frozen=True, slots=True)
class Tones:
    """Mean intensities; None where there is too little image."""

    cells: tuple[float | None, ...]  # row by row
    # The outermost pixels in equal stretches: top, bottom, left and right.
    edges: tuple[tuple[float | None, ...], ...]


@dataclass(frozen=True, slots=True)
class PixelEvidence:
    """Everything that the pixel rules know of one tile."""

    valid_pixels: int
    figures: dict[str, BandFigures]  # by band name, and INTENSITY; empty without valid pixels
    voids: Voids
    # What each module of `qc.measure.pixels.measurements` found, by the module's name.
    measurements: dict[str, Any]

    @property
    def blur_px(self) -> float | None:
        """The equivalent Gaussian blur; None with too little detail."""
        return self.measurements["sharpness"]

    @property
    def tone_cells(self) -> tuple[float | None, ...]:
        """The mean intensity of each cell."""
        return self.measurements["tones"].cells

    @property
    def tone_edges(self) -> tuple[tuple[float | None, ...], ...]:
        """The mean intensities along the four edges."""
        return self.measurements["tones"].edges

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        """What the screenings have marked."""
        return self.measurements["candidates"]

    @property
    def fingerprint(self) -> bytes | None:
        """A tiny picture to know a copy by; None with too little detail."""
        return self.measurements["fingerprint"]

    @property
    def band_offset_px(self) -> float | None:
        """The shift between the bands; None with one band or too little detail."""
        return self.measurements["band_offset"]
