"""What one pass over a tile's pixels leaves behind. Positions are in pixels."""

from dataclasses import dataclass
from typing import Any, Literal

import shapely

from rules.evidence.histogram import Histogram
from rules.evidence.quality import Colours, Detail, Levels, Lines, LostBand, OverviewFit

INTENSITY = "intensity"
TONE_CELLS = 4  # per side of a tile
LEAST_CONFIDENCE = 0.8  # of a mark that counts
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
    clipped: bool = False  # nodata that is glare or shadow which has reached the nodata value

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
    """A flat fill along the tile's edge that no nodata value or mask covers in full."""

    colour: Literal["black", "white", "grey"]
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
    clipped_pixels: int = 0  # of the holes: glare or shadow that has reached the nodata value


CandidateKind = Literal["cloud", "cloud shadow", "snow", "hot spot", "smear", "flat"]


@dataclass(frozen=True, slots=True)
class Candidate:
    """Something that a screening has marked."""

    kind: CandidateKind
    pixels: int
    box: tuple[int, int, int, int]  # left, top, right and bottom
    confidence: float = 1.0  # from 0 to 1
    ring: tuple[tuple[int, int], ...] = ()  # the corners of its outline, if that is not the box

    @property
    def outline(self) -> shapely.Geometry:
        """In columns and rows."""
        if not self.ring:
            return shapely.box(*self.box)
        return shapely.make_valid(shapely.Polygon(self.ring), method="structure")


@dataclass(frozen=True, slots=True)
class Screened:
    """What the screenings have marked, with any confidence."""

    candidates: tuple[Candidate, ...]
    weather: bool = True  # the tile has enough image to be screened for weather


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
        return self.measurements["candidates"].candidates

    @property
    def screened_for_weather(self) -> bool:
        """Whether the screening could look for cloud, its shadow and snow."""
        return self.measurements["candidates"].weather

    @property
    def fingerprint(self) -> bytes | None:
        """A tiny picture to know a copy by; None with too little detail."""
        return self.measurements["fingerprint"]

    @property
    def band_offset_px(self) -> float | None:
        """The shift between the bands; None with one band or too little detail."""
        return self.measurements["band_offset"]

    @property
    def detail(self) -> Detail | None:
        """Resolution, noise and the like; None with too little image."""
        return self.measurements["detail"]

    @property
    def levels(self) -> Levels | None:
        """The use of the grey levels; None without image."""
        return self.measurements["levels"]

    @property
    def colours(self) -> Colours | None:
        """How the bands relate; None with one band or too little image."""
        return self.measurements["colours"]

    @property
    def lost_bands(self) -> tuple[LostBand, ...]:
        """Where one band is empty; the largest area first."""
        return self.measurements["lost_bands"]

    @property
    def lines(self) -> Lines:
        """Dead lines and stripes."""
        return self.measurements["lines"]

    @property
    def overviews(self) -> tuple[OverviewFit, ...]:
        """Each overview against the image."""
        return self.measurements["overviews"]
