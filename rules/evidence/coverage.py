"""How the tiles of a lot fit together. Geometries are in the lot's CRS."""

from dataclasses import dataclass, field

import shapely

from rules.evidence.pixels import Patch


@dataclass(frozen=True)
class Neighbours:
    """Two tiles that touch, nearly touch or overlap, as positions in the lot's list."""

    first: int
    second: int


@dataclass(frozen=True)
class EdgeVoids:
    """A tile's nodata at its edge, sorted by what lies beyond the edge. The rest is collar."""

    enclosed: tuple[Patch, ...] = ()  # image all round: holes
    undecided: tuple[Patch, ...] = ()  # they lead into a tile whose pixels were not read


@dataclass(frozen=True)
class Coverage:
    """The ground that the lot covers."""

    frames: shapely.Geometry  # the union of the tiles' frames
    collars: shapely.Geometry  # ground inside the frames that only collars cover
    neighbours: tuple[Neighbours, ...]
    pixel_span: float  # the usual pixel's side, in the units of the CRS
    edge_voids: dict[str, EdgeVoids] = field(default_factory=dict)
