"""All the evidence on one delivery."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import shapely
from affine import Affine

from rules.errors import MissingEvidenceError
from rules.evidence.block import Block
from rules.evidence.coverage import Coverage
from rules.evidence.documents import Document, Listing
from rules.evidence.flight import Exposure, HeightError
from rules.evidence.header import Crs, Header
from rules.evidence.points import CheckPoints
from rules.evidence.product import Metadata, Product
from rules.evidence.seams import Seams
from rules.evidence.tile import TileEvidence

SHOWN = "shown"  # among the classes of `obscured`: the ground that a mask has values for

T = TypeVar("T", bound=Hashable)


def commonest(values: Iterable[T | None]) -> T | None:
    """The value that occurs most often, None aside; on a tie, the first."""
    counts = Counter(value for value in values if value is not None)
    return counts.most_common(1)[0][0] if counts else None


@dataclass(frozen=True)
class LotEvidence:
    """A lot. Asking for a `block`, `coverage` or `points` that are missing gives `not_run`."""

    tiles: tuple[TileEvidence, ...] = ()
    crs: Crs | None = None
    stated_crs: Crs | None = None  # the one that the user gave
    area: shapely.Geometry | None = None
    known_block: Block | None = None
    known_coverage: Coverage | None = None
    known_points: CheckPoints | None = None
    reference: CheckPoints | None = None
    known_seams: Seams | None = None
    exposures: tuple[Exposure, ...] = ()
    height_errors: tuple[HeightError, ...] = ()
    declared_dtm_error_m: float | None = None
    image_error_mm: float | None = None
    metadata: Metadata | None = None
    folders: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the two above each tile
    listing: Listing | None = None  # mosaik.vrt
    index: Document | None = None  # leverans.json
    obscured: Mapping[str, shapely.Geometry] | None = None  # cloud, cloud shadow, snow, shadow
    exempt: Mapping[str, shapely.Geometry] = field(default_factory=dict)  # water, snow, forest
    # By tile: easting, northing and grey difference.
    field_contrasts: Mapping[str, Sequence[tuple[float, float, float]]] | None = None
    blur_against_sources: tuple[float, float] | None = None  # the mosaic's, and theirs
    looks: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # a person's faults, by tile
    outlined: Mapping[str, shapely.Geometry] = field(default_factory=dict)  # by a person, by cover
    under_plan: bool = False

    @property
    def product(self) -> Product:
        """What the product metadata declares, which is nothing if there is none."""
        return self.metadata.product if self.metadata else Product()

    @cached_property
    def sampled(self) -> bool:
        """Whether some tiles are not inspected."""
        return not all(tile.inspected for tile in self.tiles)

    @property
    def block(self) -> Block:
        """The summed histograms."""
        if self.known_block is None:
            raise MissingEvidenceError("No tile has valid pixels that could be measured.")
        return self.known_block

    @property
    def coverage(self) -> Coverage:
        """How the tiles fit together."""
        if self.known_coverage is None:
            raise MissingEvidenceError("No tile is georeferenced; supply world files.")
        return self.known_coverage

    @property
    def points(self) -> CheckPoints:
        """The surveyed check points, or else the matched ones. At least one of them counts."""
        if (points := self.known_points or self.reference) is None:
            raise MissingEvidenceError("No check points; give --checkpoints or --reference.")
        if points.awaiting:
            count = len(points.awaiting)
            raise MissingEvidenceError(f"Check points to measure in orthoqc review: {count}.")
        if not points.used and points is self.reference:
            raise MissingEvidenceError("Too few points match --reference, so it is unmeasurable.")
        if not points.used:
            raise MissingEvidenceError("Every point in the --checkpoints table is left out.")
        return points

    @property
    def seams(self) -> Seams:
        """The seams, and what was measured along them."""
        if self.known_seams is None:
            raise MissingEvidenceError("The seams are unknown; give --seamlines or --sources.")
        return self.known_seams

    @property
    def flight(self) -> tuple[Exposure, ...]:
        """The frames that show the lot, of which there is at least one."""
        if not self.exposures:
            raise MissingEvidenceError("The flight is unknown; give --camera and --orientation.")
        return self.exposures

    @cached_property
    def frames_missing(self) -> bool:
        """Whether the oriented frames leave more than a sliver of the imagery unseen."""
        views = [shapely.box(*frame.view) for frame in self.exposures if frame.view]
        if not (views and (extent := self.extent)):
            return False
        return bool((extent - shapely.union_all(views)).area > 0.02 * extent.area)

    @cached_property
    def headers(self) -> tuple[Header, ...]:
        """The headers that could be read."""
        return tuple(tile.known_header for tile in self.tiles if tile.known_header)

    @cached_property
    def usual_bands(self) -> str | None:
        """The band layout and pixel type of most tiles."""
        return commonest(header.bands.kind for header in self.headers)

    @cached_property
    def usual_pixel_m(self) -> float | None:
        """The pixel size of most tiles."""
        sizes = (header.pixel_size_m for header in self.headers)
        return commonest(float(f"{max(size):.6g}") for size in sizes if size)

    @cached_property
    def usual_grid(self) -> Affine | None:
        """The transform of a tile on the pixel grid that most tiles share.

        On a tie, the grid that is aligned with the CRS's origin wins.
        """
        grids: dict[tuple[float, ...], list[Affine]] = {}
        for header in self.headers:
            t = header.transform
            if t is not None and header.crs == self.crs and t.a > 0 > t.e:
                phase = (round(100 * t.c / t.a) % 100, round(100 * t.f / t.e) % 100)
                grids.setdefault((*phase, float(f"{t.a:.6g}")), []).append(t)
        best = max(grids, key=lambda key: (len(grids[key]), key[:2] == (0, 0)), default=None)
        return grids[best][0] if best else None

    @cached_property
    def measured(self) -> tuple[TileEvidence, ...]:
        """The tiles that make up the block: those with valid pixels and the usual bands."""
        return tuple(
            tile
            for tile in self.tiles
            if tile.known_pixels
            and tile.known_pixels.valid_pixels
            and tile.header.bands.kind == self.usual_bands
        )

    @property
    def extent(self) -> shapely.Geometry | None:
        """The ground that check points should spread over: what is delivered of the order."""
        if self.known_coverage is None:
            return None
        imaged = self.known_coverage.frames - self.known_coverage.collars
        ordered = imaged if self.area is None else imaged & self.area
        return None if ordered.is_empty else ordered
