"""Close-up pictures of the places that findings point to, where they have no sketch."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path

import cv2
import numpy as np
import shapely

from qc.measure.delivered import tile_identity
from qc.measure.pictures.ground import Square, from_tiles
from qc.measure.pictures.panel import NO_IMAGE, YELLOW
from qc.measure.pixels.thumbnail import encode
from rules.evidence.lot import TileSet
from rules.evidence.tile import TileEvidence
from rules.findings import Finding, Place
from rules.messages import say
from rules.registry import shows_anywhere

_MOST_CROPS = 24
_MOST_PER_RULE = 8
_MOST_PER_FINDING = 3
_MOST_TILES = 9  # in one crop: a tile and its neighbours

# A view, in the tiles' pixels.
_LEAST_PX = 60
_ROUND_A_POINT_PX = 150
_LEAST_STRETCH_PX = 120
_MOST_PX = 1440
_MOST_OUTLINED_PX = 2880  # a cloud is known only with the ground round it
_MARGIN = 1.5  # the view's side over the place's
_OUTLINE_MARGIN = 1.2
_THIN = 12  # a place that is this many times as long as it is wide is shown in part

# The picture, in its own pixels.
_SIDE = 360
_BOX_GAP = 7
_OFF_PICTURE = 20
_QUALITY = 88


@dataclass(frozen=True)
class Crop:
    """A square of ground to show, the box to mark in it, and the tiles that reach into it."""

    finding: Finding
    label: str
    centre: tuple[float, float]
    side: float
    mark: tuple[float, float, float, float] | None
    tiles: tuple[TileEvidence, ...]
    outline: tuple[tuple[float, float], ...] = ()  # is drawn in place of the box

    @property
    def key(self) -> object:
        """Everything that the picture depends on."""
        tiles = [tile_identity(tile) for tile in self.tiles]
        return self.centre, self.side, self.mark, self.outline, tiles


def choose_crops(findings: Sequence[Finding], lot: TileSet) -> list[Crop]:
    """The places most worth showing. Rules take turns, so that one cannot crowd out the rest."""
    measured = [tile for tile in lot.tiles if tile.known_pixels and tile.footprint]
    if not measured:
        return []
    by_name = {tile.name: tile for tile in measured}
    frames = shapely.STRtree([tile.footprint for tile in measured])
    worst_first = sorted(
        (finding for finding in findings if finding.status.is_fault),
        key=lambda finding: (finding.status.rank, -(finding.value or 0)),
    )
    queues: dict[str, list[Crop]] = {}
    for finding in worst_first:
        queue = queues.setdefault(finding.rule, [])
        if len(queue) < _MOST_PER_RULE:
            queue += _crops_of(finding, by_name.get(finding.subject), measured, frames)
    turns = (crop for turn in zip_longest(*queues.values()) for crop in turn if crop)
    rules = list(queues)
    return sorted(islice(turns, _MOST_CROPS), key=lambda crop: rules.index(crop.finding.rule))


def _crops_of(
    finding: Finding, own: TileEvidence | None, tiles: list[TileEvidence], frames: shapely.STRtree
) -> Iterator[Crop]:
    span = (own or tiles[0]).pixel_span
    if not finding.places and own and own.footprint and shows_anywhere(finding.rule):
        label = say("place.middle", "the middle of the tile")
        yield Crop(finding, label, own.footprint.centroid.coords[0], _SIDE / 2 * span, None, (own,))
    plain = [place for place in finding.places if place.sketch is None]
    for place in plain[:_MOST_PER_FINDING]:
        centre, side = _view(place, span)
        square = shapely.Point(centre).buffer(side / 2, cap_style="square")
        near = [tiles[index] for index in sorted(frames.query(square).tolist())]
        # The finding's own tile is drawn last, so that no overlapping tile hides its fault.
        near.sort(key=lambda tile: tile is own)
        if near:
            shown = tuple(near[-_MOST_TILES:])
            yield Crop(finding, place.label, centre, side, place.bounds, shown, place.outline)


def _view(place: Place, span: float) -> tuple[tuple[float, float], float]:
    """The centre and side of a view. Of a long, thin place it shows a stretch, close up."""
    west, south, east, north = place.bounds
    short, long = sorted((east - west, north - south))
    if not long:
        return place.centre, _ROUND_A_POINT_PX * span
    thin = long > _THIN * short
    wanted = max(_THIN * short, _LEAST_STRETCH_PX * span) if thin else _MARGIN * long
    if place.outline:
        wanted = _OUTLINE_MARGIN * long
    most_px = _MOST_OUTLINED_PX if place.outline else _MOST_PX
    side = min(max(wanted, _LEAST_PX * span), most_px * span)
    if place.focus and side < long:
        return place.focus, side
    return place.centre, side


def draw_crop(crop: Crop, root: Path, bits: int) -> bytes:
    """The picture, as a JPEG. Ground without image is magenta."""
    step = crop.side / _SIDE
    square = Square(crop.centre, _SIDE, step)
    colours = from_tiles(square, crop.tiles, root, bits)
    shown = np.where(np.isnan(colours), NO_IMAGE, np.rint(colours))
    canvas = shown.clip(0, 255).astype(np.uint8)
    x, y = square.points()
    if crop.outline:
        corners = (np.array(crop.outline) - (x[0, 0], y[0, 0])) / (step, -step)
        cv2.polylines(canvas, [corners.round().astype(np.int32)], True, YELLOW, 2, cv2.LINE_AA)
    elif crop.mark:
        west, south, east, north = crop.mark
        left, right = (
            np.clip((v - x[0, 0]) / step, -_OFF_PICTURE, _SIDE + _OFF_PICTURE) for v in (west, east)
        )
        top, bottom = (
            np.clip((y[0, 0] - v) / step, -_OFF_PICTURE, _SIDE + _OFF_PICTURE)
            for v in (north, south)
        )
        upper_left = int(left) - _BOX_GAP, int(top) - _BOX_GAP
        lower_right = int(right) + 1 + _BOX_GAP, int(bottom) + 1 + _BOX_GAP
        cv2.rectangle(canvas, upper_left, lower_right, YELLOW, 2)
    return encode(canvas, ".jpg", quality=_QUALITY)
