"""From seam polygons, lines or bare sources to the borders that are measured."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from qc.engine.sources import Source
from qc.formats.orientation import frame_key
from qc.formats.seamlines import SeamPiece

_NEAR_PX = 1.5


@dataclass(frozen=True)
class Border:
    """One seam, in one or more stretches, and the frames on its sides where they are known."""

    name: str
    lines: tuple[shapely.LineString, ...]
    frames: tuple[str, str] | None


def named_pieces(pieces: Sequence[SeamPiece]) -> list[tuple[str, shapely.Geometry]]:
    """One geometry for each frame, whose parts a delivery may have cut at tile borders."""
    groups: dict[str, list[shapely.Geometry]] = {}
    for number, piece in enumerate(pieces, 1):
        area = shapely.get_dimensions(piece.geometry) == 2
        name = piece.frame or f"{'part' if area else 'seam'} {number}"
        groups.setdefault(name, []).append(piece.geometry)
    return [
        (name, shapes[0] if len(shapes) == 1 else shapely.union_all(shapely.make_valid(shapes)))
        for name, shapes in groups.items()
    ]


def midlines(sources: Sequence[Source]) -> list[SeamPiece]:
    """The parts that the sources would have if each place came from the nearest nadir."""
    imaged = shapely.union_all([source.footprint for source in sources])
    # A hair's breadth keeps two sources of the same ground apart.
    nadirs = np.array([source.nadir for source in sources]) + np.c_[np.arange(len(sources))] * 1e-4
    cells = shapely.voronoi_polygons(shapely.multipoints(nadirs), extend_to=imaged, ordered=True)
    parts = zip(sources, shapely.get_parts(cells), strict=True)
    return [SeamPiece(cell & imaged, source.id) for source, cell in parts if (cell & imaged).area]


def borders_of(
    pieces: Sequence[tuple[str, shapely.Geometry]], ground: shapely.Geometry, span: float
) -> list[Border]:
    """The seams that lie on some ground. `span` is the side of a pixel."""
    found: list[tuple[str, shapely.Geometry, tuple[str, str] | None]] = []
    if shapely.get_dimensions(pieces[0][1]) == 1:
        found = [(name, line, None) for name, line in pieces]
    else:
        shapes = shapely.make_valid([shape for _, shape in pieces], method="structure")
        reach = shapely.buffer(shapes, _NEAR_PX * span, quad_segs=2)
        for a, b in sorted(shapely.STRtree(shapes).query(reach, "intersects").T.tolist()):
            if a < b:
                names = pieces[a][0], pieces[b][0]
                found.append((" / ".join(names), shapes[a].boundary & reach[b], names))

    inner, borders = ground.buffer(-span / 4, join_style="mitre"), []
    for name, linework, frames in found:
        parts = [part for part in shapely.get_parts(linework & inner) if part.length]
        merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(parts)))
        lines = [line for line in merged if line.length > 8 * span]
        if lines:
            borders.append(Border(name, tuple(sorted(lines, key=lambda line: line.bounds)), frames))
    return borders


def sources_beside(
    border: Border, left: shapely.Point, right: shapely.Point, sources: Sequence[Source]
) -> tuple[int, int] | None:
    """The two sources at a station: those named, or else those that see its two sides best."""
    keys = [frame_key(source.id) for source in sources]
    names = [frame_key(name).removesuffix("_ortho") for name in border.frames or ()]
    if names and all(name in keys for name in names):
        return keys.index(names[0]), keys.index(names[1])
    seeing = [
        i for i, s in enumerate(sources) if s.footprint.contains(shapely.MultiPoint([left, right]))
    ]
    seeing.sort(key=lambda index: left.distance(shapely.Point(sources[index].nadir)))
    return (min(seeing[:2]), max(seeing[:2])) if len(seeing) > 1 else None


def unexplained(
    pieces: Sequence[tuple[str, shapely.Geometry]],
    borders: Sequence[Border],
    ground: shapely.Geometry,
    sources: Sequence[Source],
    span: float,
) -> str | None:
    """Why the seams that were found cannot be all that some ground has, if they cannot."""
    inner = ground.buffer(-16 * span, join_style="mitre")
    shapes = shapely.make_valid([shape for _, shape in pieces], method="structure")
    if shapely.get_dimensions(pieces[0][1]) == 1:
        faces = shapely.get_parts(inner - shapely.union_all(shapes).buffer(span, 1))
    else:
        faces = shapely.intersection(shapes, inner)
        # Each seam is the edge of two polygons.
        edges = shapely.length(shapely.intersection(shapely.boundary(shapes), inner)).sum() / 2
        found = sum(line.length for border in borders for line in border.lines)
        if edges - found > max(0.1 * edges, 96 * span):
            return "The seam polygons do not meet each other."
    seen = shapely.STRtree([source.footprint for source in sources])
    for face in faces if sources else ():
        shares = shapely.area(shapely.intersection(seen.geometries[seen.query(face)], face))
        if shares.size > 1 and shares.max() < 0.9 * min(face.area, shares.sum()):
            return "A part between the seams is larger than any source."
    return None
