"""From seam polygons, lines or bare sources to the borders that are measured.

Throughout, `span` is the side of a pixel on the ground.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from qc.engine.sources import Source
from qc.formats.orientation import frame_key
from qc.formats.seamlines import SeamPiece
from rules.messages import say

NamedShape = tuple[str, shapely.Geometry]

_NEAR_PX = 1.5  # polygons this close share a border
_GROUND_EDGE_PX = 0.25  # a line this close to the edge of the ground is that edge, and no seam
_SHORTEST_PX = 8
_NADIR_NUDGE = 1e-4  # a hair's breadth, which keeps two sources of the same ground apart

# When the seams that were found are doubted.
_IGNORED_RIM_PX = 16  # along the edge of the ground
_MOST_UNMET_SHARE = 0.1  # of the polygons' edges, where they meet no other polygon
_MOST_UNMET_PX = 96
_LEAST_SEEN_SHARE = 0.9  # of a part, by the source that sees most of it


@dataclass(frozen=True)
class Border:
    """One seam, in one or more stretches, and the frames on its sides where they are known."""

    name: str
    lines: tuple[shapely.LineString, ...]
    frames: tuple[str, str] | None


def named_pieces(pieces: Sequence[SeamPiece]) -> list[NamedShape]:
    """One geometry for each frame, whose parts a delivery may have cut at tile borders."""
    groups: dict[str, list[shapely.Geometry]] = {}
    for number, piece in enumerate(pieces, 1):
        kind = "part" if shapely.get_dimensions(piece.geometry) == 2 else "seam"
        name = piece.frame or f"{kind} {number}"
        groups.setdefault(name, []).append(piece.geometry)
    return [(name, _united(shapes)) for name, shapes in groups.items()]


def _united(shapes: Sequence[shapely.Geometry]) -> shapely.Geometry:
    if len(shapes) == 1:
        return shapes[0]
    return shapely.union_all(shapely.make_valid(shapes))


def midlines(sources: Sequence[Source]) -> list[SeamPiece]:
    """The parts that the sources would have if each place came from the nearest nadir."""
    imaged = shapely.union_all([source.footprint for source in sources])
    nudges = np.arange(len(sources))[:, None] * _NADIR_NUDGE
    nadirs = np.array([source.nadir for source in sources]) + nudges
    cells = shapely.voronoi_polygons(shapely.multipoints(nadirs), extend_to=imaged, ordered=True)
    pieces = []
    for source, cell in zip(sources, shapely.get_parts(cells), strict=True):
        part = cell & imaged
        if part.area:
            pieces.append(SeamPiece(part, source.id))
    return pieces


def borders_of(pieces: Sequence[NamedShape], ground: shapely.Geometry, span: float) -> list[Border]:
    """The seams that lie on some ground."""
    inner = ground.buffer(-_GROUND_EDGE_PX * span, join_style="mitre")
    borders = []
    for name, linework, frames in _linework(pieces, span):
        parts = [part for part in shapely.get_parts(linework & inner) if part.length]
        merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(parts)))
        lines = [line for line in merged if line.length > _SHORTEST_PX * span]
        lines.sort(key=lambda line: line.bounds)
        if lines:
            borders.append(Border(name, tuple(lines), frames))
    return borders


def _linework(
    pieces: Sequence[NamedShape], span: float
) -> Iterator[tuple[str, shapely.Geometry, tuple[str, str] | None]]:
    """Each given line, or each edge that two polygons share, with its name and its frames."""
    if _are_lines(pieces):
        for name, line in pieces:
            yield name, line, None
        return
    shapes = _valid_shapes(pieces)
    reach = shapely.buffer(shapes, _NEAR_PX * span, quad_segs=2)
    touching = shapely.STRtree(shapes).query(reach, "intersects").T.tolist()
    for first, second in sorted(touching):
        if first < second:
            frames = (pieces[first][0], pieces[second][0])
            yield " / ".join(frames), shapes[first].boundary & reach[second], frames


def _are_lines(pieces: Sequence[NamedShape]) -> bool:
    _, shape = pieces[0]
    return shapely.get_dimensions(shape) == 1


def _valid_shapes(pieces: Sequence[NamedShape]) -> np.ndarray:
    return shapely.make_valid([shape for _, shape in pieces], method="structure")


def sources_beside(
    border: Border, left: shapely.Point, right: shapely.Point, sources: Sequence[Source]
) -> tuple[int, int] | None:
    """The two sources at a station: those named, or else those that see its two sides best."""
    keys = [frame_key(source.id) for source in sources]
    names = [frame_key(name).removesuffix("_ortho") for name in border.frames or ()]
    if names and all(name in keys for name in names):
        return keys.index(names[0]), keys.index(names[1])

    sides = shapely.MultiPoint([left, right])
    seeing = [index for index, source in enumerate(sources) if source.footprint.contains(sides)]
    if len(seeing) < 2:
        return None
    seeing.sort(key=lambda index: left.distance(shapely.Point(sources[index].nadir)))
    first, second = sorted(seeing[:2])
    return first, second


def unexplained(
    pieces: Sequence[NamedShape],
    borders: Sequence[Border],
    ground: shapely.Geometry,
    sources: Sequence[Source],
    span: float,
) -> str | None:
    """Why the seams that were found cannot be all that some ground has, if they cannot."""
    inner = ground.buffer(-_IGNORED_RIM_PX * span, join_style="mitre")
    shapes = _valid_shapes(pieces)
    if _are_lines(pieces):
        cuts = shapely.union_all(shapes).buffer(span, quad_segs=1)
        parts = shapely.get_parts(inner - cuts)
    else:
        parts = shapely.intersection(shapes, inner)
        if not _polygons_meet(shapes, borders, inner, span):
            return say("seams.doubt.apart", "The seam polygons do not meet each other.")
    if sources and _any_exceeds_the_sources(parts, sources):
        return say("seams.doubt.large-part", "A part between the seams is larger than any source.")
    return None


def _polygons_meet(
    shapes: np.ndarray, borders: Sequence[Border], ground: shapely.Geometry, span: float
) -> bool:
    edges = shapely.intersection(shapely.boundary(shapes), ground)
    expected = shapely.length(edges).sum() / 2  # each seam is the edge of two polygons
    found = sum(line.length for border in borders for line in border.lines)
    return expected - found <= max(_MOST_UNMET_SHARE * expected, _MOST_UNMET_PX * span)


def _any_exceeds_the_sources(parts: np.ndarray, sources: Sequence[Source]) -> bool:
    """Whether some part takes several sources to cover, so that it must hide a seam."""
    footprints = shapely.STRtree([source.footprint for source in sources])
    for part in parts:
        near = footprints.geometries[footprints.query(part)]
        seen = shapely.area(shapely.intersection(near, part))
        if seen.size > 1 and seen.max() < _LEAST_SEEN_SHARE * min(part.area, seen.sum()):
            return True
    return False
