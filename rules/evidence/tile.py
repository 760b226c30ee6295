"""One file of a delivery, with whatever could be learnt about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath

import shapely
from affine import Affine
from shapely.affinity import affine_transform

from rules.errors import MissingEvidenceError
from rules.evidence.documents import Document, Tab
from rules.evidence.header import Header, apply
from rules.evidence.pixels import Patch, PixelEvidence
from rules.evidence.terrain import HeightEvidence
from rules.findings import Place
from rules.wording import counted


@dataclass(frozen=True)
class ReadFailure:
    """Why a file could not be read. Only a damaged file is the delivery's fault."""

    reason: str
    damaged: bool = True


@dataclass(frozen=True)
class TileEvidence:
    """A tile. Asking for a `header` or `pixels` that are missing makes the rule `not_run`."""

    name: str
    known_header: Header | None = None
    known_pixels: PixelEvidence | None = None
    failure: ReadFailure | None = None
    sha256: str | None = None
    modified_ns: int = 0
    inspected: bool = True  # False: outside the sample
    placement: Affine | None = None  # from pixel corners to the lot's CRS
    known_heights: HeightEvidence | None = None
    documents: Mapping[str, Document] = field(default_factory=dict)  # by kind, such as "uttag"
    tab: Tab | None = None
    density: dict[str, float] | str | None = None  # per cent by colour, or why there are none

    @property
    def stem(self) -> str:
        """The file's name without folder or ending."""
        return PurePosixPath(self.name).stem

    @property
    def own_bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north in the tile's own CRS."""
        if (t := self.header.transform) is None:
            raise MissingEvidenceError("The tile is not georeferenced; supply a world file.")
        xs, ys = zip(*(apply(t, *corner) for corner in self.header.corners), strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    @property
    def heights(self) -> HeightEvidence:
        """What the pass over a terrain tile found."""
        if self.known_heights is None:
            raise MissingEvidenceError(
                "The file is not one readable band of signed or real heights."
            )
        return self.known_heights

    def cell(self, column: int, row: int, what: str) -> Place:
        """Where one pixel lies."""
        pixel = self.on_ground(shapely.box(column, row, column + 1, row + 1))
        return Place(pixel.bounds, f"{what} at column {column}, row {row}")

    @property
    def header(self) -> Header:
        """What the file says about itself."""
        if self.known_header is None:
            raise MissingEvidenceError("The file could not be opened; see format.readable.")
        return self.known_header

    @property
    def pixels(self) -> PixelEvidence:
        """What the pass over the pixels found."""
        if self.known_pixels is not None:
            return self.known_pixels
        if self.failure:
            raise MissingEvidenceError("The pixels could not be read; see format.readable.")
        if not self.inspected:
            raise MissingEvidenceError("The tile is outside the sample.")
        raise MissingEvidenceError("The pixel type cannot be measured; see format.bands.")

    @cached_property
    def footprint(self) -> shapely.Polygon | None:
        """The tile's frame in the lot's CRS, if it is georeferenced."""
        if self.placement is None:
            return None
        return shapely.Polygon([apply(self.placement, *corner) for corner in self.header.corners])

    @property
    def pixel_span(self) -> float:
        """The side of a pixel in the units of the lot's CRS."""
        return abs(self.placement.determinant) ** 0.5 if self.placement else 1.0

    def on_ground(self, outline: shapely.Geometry) -> shapely.Geometry:
        """A geometry in pixels, moved to the lot's CRS. Unchanged if the tile has no place."""
        return affine_transform(outline, self.placement.to_shapely()) if self.placement else outline

    def place(self, patch: Patch, what: str) -> Place:
        """Where a patch of this tile lies."""
        outline = patch.outline
        column, row = (int(edge) for edge in outline.bounds[:2])
        label = f"{what} of {counted(patch.pixels, 'pixel')} from column {column}, row {row}"
        # A large patch is best seen where it meets the image, away from the tile's own edge.
        size = self.header.width, self.header.height
        rim = outline.boundary & shapely.box(0.5, 0.5, size[0] - 0.5, size[1] - 0.5)
        middle = shapely.Point(size[0] / 2, size[1] / 2)
        focus = (
            middle if rim.is_empty else shapely.Point(shapely.shortest_line(rim, middle).coords[0])
        )
        return Place(self.on_ground(outline).bounds, label, self.on_ground(focus).coords[0])
