"""What a tile says about itself, before its pixels are decoded."""

import math
from dataclasses import dataclass, field
from typing import Literal

from affine import Affine

BandLayout = Literal["pan", "rgb", "cir", "rgbi"]

BAND_NAMES: dict[BandLayout, tuple[str, ...]] = {
    "pan": ("pan",),
    "rgb": ("red", "green", "blue"),
    "cir": ("nir", "red", "green"),
    "rgbi": ("red", "green", "blue", "nir"),
}


def apply(transform: Affine, x: float, y: float) -> tuple[float, float]:
    """A point through an affine transform."""
    a, b, c, d, e, f = transform[:6]
    return a * x + b * y + c, d * x + e * y + f


@dataclass(frozen=True, eq=False)
class Crs:
    """A horizontal coordinate reference system. Two are equal when they mean the same."""

    id: str  # such as EPSG:25832, or a PROJ string where no authority has a code
    name: str
    wkt: str = field(repr=False)
    geographic: bool
    projection: str | None = None  # with ellipsoid and unit; without it, the id stands for it
    datum: str | None = None  # one that is not known may be any on that ellipsoid

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Crs):
            return NotImplemented
        same_datum = self.datum == other.datum or None in (self.datum, other.datum)
        return same_datum and (self.projection or self.id) == (other.projection or other.id)

    def __hash__(self) -> int:
        return hash(self.projection or self.id)

    def is_called(self, code: str) -> bool:
        """Whether a code, as in a contract or in metadata, means this CRS."""
        return code == self.id

    def __str__(self) -> str:
        return self.id if self.id.startswith("+") else f"{self.id} ({self.name})"


@dataclass(frozen=True)
class WorldFile:
    """A world file beside a tile. Its transform is shifted to pixel corners, like a header's."""

    name: str
    transform: Affine | None
    problem: str | None = None


@dataclass(frozen=True)
class SideCrs:
    """The CRS in a `.prj` or `.aux.xml` file beside a tile; None if it cannot be read."""

    name: str
    crs: Crs | None


@dataclass(frozen=True)
class Bands:
    """How the file's bands are read."""

    layout: BandLayout
    indexes: tuple[int, ...]  # the file's band numbers, in the order of `names`
    dtype: str
    declared_bits: int | None = None
    alpha: int | None = None
    palette: bool = False
    nir_tagged_alpha: bool = False
    unread: int = 0
    problem: str | None = None
    inverted: bool = False  # a grey image in which 0 is white
    doubt: str | None = None  # the file's labels disagree on what the bands hold

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the image bands."""
        return BAND_NAMES[self.layout]

    @property
    def measurable(self) -> bool:
        """Whether the pixel type is one that image statistics are defined for."""
        return self.dtype in ("uint8", "uint16")

    @property
    def stored_bits(self) -> int:
        """The declared depth, or else that of the pixel type."""
        return self.declared_bits or (8 if self.dtype == "uint8" else 16)

    @property
    def kind(self) -> str:
        """Layout and pixel type, which the tiles of one lot share."""
        return f"{self.layout}, {self.dtype}"


@dataclass(frozen=True)
class Header:
    """A tile's size, bands, storage and place on the ground."""

    driver: str
    width: int
    height: int
    bands: Bands
    nodata: float | None
    has_mask: bool
    compression: str
    lossy: bool  # also where it only may be
    block_shape: tuple[int, int]
    one_strip: bool
    crs: Crs | None
    crs_source: Literal["file", "prj", "option"] | None
    own_transform: Affine | None  # the one inside the file
    world_file: WorldFile | None
    metres_per_unit: tuple[float, float]
    pixel_is_point: bool = False
    ortho_type: int | None = None  # Geoforum's 1 to 4, where our own engine has noted it
    loss_known: bool = True
    side_crs: tuple[SideCrs, ...] = ()
    aux_xml: WorldFile | None = None  # where that file places the tile
    other_nodata: tuple[float, ...] = ()  # that the header or another band declares
    masks_differ: bool = False  # the one inside the file, and a .msk file
    gml_transform: Affine | None = None  # where a JPEG 2000's GMLJP2 box places it

    @property
    def transform(self) -> Affine | None:
        """From pixel corners to the CRS. The file's own wins over a world file."""
        if self.own_transform is not None:
            return self.own_transform
        return self.world_file.transform if self.world_file else None

    @property
    def pixel_size_m(self) -> tuple[float, float] | None:
        """The width and height of a pixel on the ground."""
        if (t := self.transform) is None:
            return None
        x, y = self.metres_per_unit
        return math.hypot(t.a * x, t.d * y), math.hypot(t.b * x, t.e * y)

    @property
    def corners(self) -> tuple[tuple[int, int], ...]:
        """Column and row of the four corners, clockwise from the first pixel."""
        return (0, 0), (self.width, 0), (self.width, self.height), (0, self.height)
