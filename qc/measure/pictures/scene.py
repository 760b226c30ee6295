"""What the picture of a sketch takes in: its ground, its images and its panels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import shapely

from qc.engine.sources import Source
from qc.formats.delivery import sidecars_of
from qc.formats.stamp import stamp_of
from qc.measure.delivered import source_identity, tile_identity
from qc.measure.pictures.ground import Position, Square
from rules.evidence.header import apply
from rules.evidence.lot import TileSet
from rules.evidence.tile import TileEvidence
from rules.findings import Place, Sketch
from rules.result import PanelKind

_SIDES_PX = {"seam": 96, "reference": 96, "point": 80}  # of a view, in the tiles' pixels
_ZOOMS = {"seam": 4, "reference": 4, "point": 3}  # so that a break of 4 px is plain to see
_SHIFTS_ACROSS = 4  # a view is at least this many times as wide as its shift is long
_MOST_PX = 1440
_MOST_IMAGES = 9  # in one panel: a tile and its neighbours
_MOST_FRAMES = 2
_LONGEST_BAR = 0.3  # of a panel's side
_BAR_STEPS = (5, 2, 1)


@dataclass(frozen=True)
class Scene:
    """A sketch, with the images that reach into its square."""

    sketch: Sketch
    spot: Position
    square: Square
    side_m: float
    tiles: tuple[TileEvidence, ...]
    frames: tuple[Source, ...]
    reference: tuple[Source, ...]

    @property
    def panel_side(self) -> int:
        """In the picture's pixels."""
        return _ZOOMS[self.sketch.kind] * _SIDES_PX[self.sketch.kind]

    @property
    def lined(self) -> bool:
        """Whether a seam or a border runs through the square."""
        return len(set(self.sketch.line)) > 1 and self.sketch.kind == "seam"

    @property
    def panels(self) -> tuple[PanelKind, ...]:
        """What each panel shows, from the left."""
        if self.sketch.kind == "point":
            return ("point",)
        kinds: list[PanelKind] = ["seam" if self.lined else "tiles"]
        kinds += ["frame" for _ in self.frames]
        if self.reference:
            kinds.append("reference")
        if kinds == ["seam"]:
            kinds.append("apart")
        return tuple(kinds)

    @property
    def bar_m(self) -> float:
        """A round length for the scale bar."""
        longest = _LONGEST_BAR * self.side_m
        decade = 10.0 ** math.floor(math.log10(longest))
        return next((step * decade for step in _BAR_STEPS if step * decade <= longest), decade)

    def key(self, root: Path) -> object:
        """Everything that the picture depends on."""
        tiles = [_identity(tile, root) for tile in self.tiles]
        others = [source_identity(source) for source in (*self.frames, *self.reference)]
        return self.sketch, self.spot, self.square, self.side_m, tiles, others


class Scenery:
    """All the images that pictures can be drawn from. Tiles outside the sample are among them."""

    def __init__(self, lot: TileSet, frames: Sequence[Source], reference: Sequence[Source]) -> None:
        self._tiles = [t for t in lot.tiles if t.footprint and t.header.bands.measurable]
        self._footprints = shapely.STRtree([tile.footprint for tile in self._tiles])
        self._frames = {frame.id: frame for frame in frames}
        self._reference = reference

    def scene(self, place: Place, subject: str | None = None) -> Scene | None:
        """The scene of a place that has a sketch. None if no tile is there."""
        sketch = place.sketch
        assert sketch is not None
        spot = spot_of(place)
        nearest = self._footprints.nearest(shapely.Point(spot))
        if nearest is None:
            return None
        tile = self._tiles[nearest]
        square = _square(sketch, spot, tile)
        outline = square.outline
        tiles = [self._tiles[i] for i in sorted(self._footprints.query(outline, "intersects"))]
        if not tiles:
            return None
        # The finding's own tile is drawn last, so that no overlapping tile hides its fault.
        tiles.sort(key=lambda own: own.name == subject)
        named = [self._frames[id] for id in sketch.sources if id in self._frames]
        frames = [frame for frame in named if frame.footprint.intersects(outline)]
        reference = []
        if sketch.kind == "reference" and not sketch.sources:
            reference = [own for own in self._reference if own.footprint.intersects(outline)]
        return Scene(
            sketch,
            spot,
            square,
            square.side_px * max(tile.header.pixel_size_m or (1.0,)),
            tuple(tiles[-_MOST_IMAGES:]),
            tuple(frames[:_MOST_FRAMES]),
            tuple(reference[:_MOST_IMAGES]),
        )


def spot_of(place: Place) -> Position:
    """Where to look: a place's focus or middle, or the nearest point of its line."""
    spot = place.focus or place.centre
    if place.sketch is None or len(place.sketch.line) < 2:
        return spot
    way = shapely.shortest_line(shapely.LineString(place.sketch.line), shapely.Point(spot))
    east, north = way.coords[0]
    return east, north


def _square(sketch: Sketch, spot: Position, tile: TileEvidence) -> Square:
    """A view on the tile's own grid, so that its pixels need no resampling."""
    assert tile.placement is not None
    shift_px = math.hypot(*sketch.shift or (0, 0)) / tile.pixel_span
    side_px = min(max(_SIDES_PX[sketch.kind], _SHIFTS_ACROSS * shift_px), _MOST_PX)
    column, row = apply(~tile.placement, *spot)
    centre = apply(tile.placement, round(column), round(row))
    return Square(centre, 2 * math.ceil(side_px / 2), tile.pixel_span)


def _identity(tile: TileEvidence, root: Path) -> object:
    if tile.known_pixels:
        return tile_identity(tile)
    path = root / tile.name
    stamps = [stamp_of(file) for file in (path, *sidecars_of(path))]
    return tile.name, stamps, tuple(tile.placement or ()), tile.header.bands, tile.header.nodata
