"""Close-up pictures of the places that findings point to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.windows import Window

from qc.formats.raster import UnreadableError, open_raster
from qc.measure.delivered import tile_identity
from qc.measure.pixels.chunks import read_chunk
from qc.measure.pixels.thumbnail import encode, to_8_bit
from rules.evidence.lot import TileSet
from rules.evidence.tile import TileEvidence
from rules.findings import Finding, Place, Status
from rules.messages import say
from rules.registry import shows_anywhere

_MOST_CROPS = 24
_MOST_PER_RULE = 8
_MOST_PER_FINDING = 3
_MOST_TILES = 9  # in one crop: a tile and its neighbours
_SHOWN = (Status.FAIL, Status.REVIEW, Status.WARN)

# A view, in the tiles' pixels.
_LEAST_PX = 60
_ROUND_A_POINT_PX = 150
_LEAST_STRETCH_PX = 120
_MOST_PX = 1440
_MOST_READ_PX = 4 * _MOST_PX  # more is a tile with far finer pixels than its neighbours
_MARGIN = 1.5  # the view's side over the place's
_THIN = 12  # a place that is this many times as long as it is wide is shown in part

# The picture, in its own pixels.
_SIDE = 360
_BOX_GAP = 7
_OFF_PICTURE = 20
_NO_IMAGE = (255, 0, 255)
_OUTLINE = (255, 230, 0)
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

    @property
    def key(self) -> object:
        """Everything that the picture depends on."""
        return self.centre, self.side, self.mark, [tile_identity(tile) for tile in self.tiles]


def choose_crops(findings: Sequence[Finding], lot: TileSet) -> list[Crop]:
    """The places most worth showing. Rules take turns, so that one cannot crowd out the rest."""
    measured = [tile for tile in lot.tiles if tile.known_pixels and tile.footprint]
    if not measured:
        return []
    by_name = {tile.name: tile for tile in measured}
    frames = shapely.STRtree([tile.footprint for tile in measured])
    worst_first = sorted(
        (finding for finding in findings if finding.status in _SHOWN),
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
    for place in finding.places[:_MOST_PER_FINDING]:
        centre, side = _view(place, span)
        square = shapely.Point(centre).buffer(side / 2, cap_style="square")
        near = [tiles[index] for index in sorted(frames.query(square).tolist())]
        # The finding's own tile is drawn last, so that no overlapping tile hides its fault.
        near.sort(key=lambda tile: tile is own)
        if near:
            yield Crop(finding, place.label, centre, side, place.bounds, tuple(near[-_MOST_TILES:]))


def _view(place: Place, span: float) -> tuple[tuple[float, float], float]:
    """The centre and side of a view. Of a long, thin place it shows a stretch, close up."""
    west, south, east, north = place.bounds
    short, long = sorted((east - west, north - south))
    if not long:
        return place.centre, _ROUND_A_POINT_PX * span
    thin = long > _THIN * short
    wanted = max(_THIN * short, _LEAST_STRETCH_PX * span) if thin else _MARGIN * long
    side = min(max(wanted, _LEAST_PX * span), _MOST_PX * span)
    if place.focus and side < long:
        return place.focus, side
    return place.centre, side


def draw_crop(crop: Crop, root: Path, bits: int) -> bytes:
    """The picture, as a JPEG. Ground without image is magenta."""
    canvas = np.full((_SIDE, _SIDE, 3), _NO_IMAGE, np.uint8)
    step = crop.side / _SIDE
    offsets = (np.arange(_SIDE) + 0.5) * step - crop.side / 2
    x, y = np.meshgrid(crop.centre[0] + offsets, crop.centre[1] - offsets)
    for tile in crop.tiles:
        try:
            _paint(canvas, tile, root / tile.name, x, y, bits)
        except UnreadableError:
            continue  # the file changed after it was measured; its ground stays marked
    if crop.mark:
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
        cv2.rectangle(canvas, upper_left, lower_right, _OUTLINE, 2)
    return encode(canvas, ".jpg", quality=_QUALITY)


def _paint(
    canvas: NDArray[np.uint8],
    tile: TileEvidence,
    path: Path,
    x: NDArray[np.float64],
    y: NDArray[np.float64],
    bits: int,
) -> None:
    assert tile.placement is not None
    header = tile.header
    t = ~tile.placement
    columns = np.floor(t.a * x + t.b * y + t.c).astype(np.int64)
    rows = np.floor(t.d * x + t.e * y + t.f).astype(np.int64)
    inside = (columns >= 0) & (columns < header.width) & (rows >= 0) & (rows < header.height)
    if not inside.any():
        return
    columns, rows = columns[inside], rows[inside]
    left, top = int(columns.min()), int(rows.min())
    window = Window(left, top, int(columns.max()) + 1 - left, int(rows.max()) + 1 - top)
    if max(window.width, window.height) > _MOST_READ_PX:
        return
    with open_raster(path) as dataset:
        chunk = read_chunk(dataset, header, window)
    at = rows - top, columns - left
    values = np.atleast_3d(chunk.interleaved)[at]
    shown = ~(values == header.nodata).all(axis=1)
    if chunk.masked is not None:
        shown &= chunk.masked[at] == 0
    inside[inside] = shown
    if shown.any():
        canvas[inside] = to_8_bit(values[shown, :3], min(bits, header.bands.stored_bits))
