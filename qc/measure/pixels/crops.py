"""Close-up pictures of the places that findings point to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.windows import Window

from qc.formats.raster import UnreadableError, open_raster
from qc.measure.pixels.chunks import read_chunk
from qc.measure.pixels.thumbnail import encode, to_8_bit
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Finding, Place, Status

MOST_CROPS = 24
_SIDE = 360
_LEAST_PX, _MOST_PX = 60, 1440
_NO_IMAGE = (255, 0, 255)
_OUTLINE = (255, 230, 0)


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
        tiles = [
            (t.sha256, tuple(t.placement or ()), t.header.bands, t.pixels.voids) for t in self.tiles
        ]
        return self.centre, self.side, self.mark, tiles


def choose_crops(findings: Sequence[Finding], lot: LotEvidence) -> list[Crop]:
    """The places most worth showing. Rules take turns, so that one cannot crowd out the rest."""
    measured = [tile for tile in lot.tiles if tile.known_pixels and tile.footprint]
    by_name = {tile.name: tile for tile in measured}
    frames = shapely.STRtree([tile.footprint for tile in measured])
    queues: dict[str, list[Crop]] = {}
    shown = (Status.FAIL, Status.REVIEW, Status.WARN)
    for finding in sorted(
        (f for f in findings if f.status in shown), key=lambda f: (f.status.rank, -(f.value or 0))
    ):
        queue = queues.setdefault(finding.rule, [])
        if measured and len(queue) < MOST_CROPS // 3:
            own = by_name.get(finding.subject)
            queue += _crops_of(finding, own, measured, frames)
    turns = (crop for turn in zip_longest(*queues.values()) for crop in turn if crop)
    chosen = [crop for crop, _ in zip(turns, range(MOST_CROPS), strict=False)]
    return sorted(chosen, key=lambda crop: list(queues).index(crop.finding.rule))


def _crops_of(
    finding: Finding, own: TileEvidence | None, tiles: list[TileEvidence], frames: shapely.STRtree
) -> Iterator[Crop]:
    span = (own or tiles[0]).pixel_span
    places = finding.places[:3]
    if not places and own and own.footprint and finding.rule.startswith("radiometry."):
        centre = own.footprint.centroid.coords[0]
        yield Crop(finding, "the middle of the tile", centre, _SIDE / 2 * span, None, (own,))
    for place in places:
        centre, side = _view(place, span)
        square = shapely.Point(centre).buffer(side / 2, cap_style="square")
        # The finding's own tile is drawn last, so that no overlapping tile hides its fault.
        near = sorted(frames.query(square).tolist(), key=lambda i: (tiles[i] is own, i))[-9:]
        if near:
            yield Crop(
                finding, place.label, centre, side, place.bounds, tuple(tiles[i] for i in near)
            )


def _view(place: Place, span: float) -> tuple[tuple[float, float], float]:
    """The centre and side of a view. Of a long, thin place it shows a stretch, close up."""
    west, south, east, north = place.bounds
    short, long = sorted((east - west, north - south))
    wanted = 1.5 * long if long <= 12 * short else max(12 * short, 120 * span)
    side = min(max(wanted, (1 if long else 2.5) * _LEAST_PX * span), _MOST_PX * span)
    return place.focus if place.focus and side < long else place.centre, side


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
        left, right = (np.clip((v - x[0, 0]) / step, -20, _SIDE + 20) for v in (west, east))
        top, bottom = (np.clip((y[0, 0] - v) / step, -20, _SIDE + 20) for v in (north, south))
        corners = (int(left) - 7, int(top) - 7), (int(right) + 8, int(bottom) + 8)
        cv2.rectangle(canvas, *corners, _OUTLINE, 2)
    return encode(canvas, ".jpg", quality=88)


def _paint(
    canvas: NDArray[np.uint8],
    tile: TileEvidence,
    path: Path,
    x: NDArray[np.float64],
    y: NDArray[np.float64],
    bits: int,
) -> None:
    assert tile.placement is not None
    header, t = tile.header, ~tile.placement
    columns = np.floor(t.a * x + t.b * y + t.c).astype(np.int64)
    rows = np.floor(t.d * x + t.e * y + t.f).astype(np.int64)
    inside = (columns >= 0) & (columns < header.width) & (rows >= 0) & (rows < header.height)
    if not inside.any():
        return
    columns, rows = columns[inside], rows[inside]
    left, top = int(columns.min()), int(rows.min())
    window = Window(left, top, int(columns.max()) + 1 - left, int(rows.max()) + 1 - top)
    if max(window.width, window.height) > 4 * _MOST_PX:
        return  # a tile with far finer pixels than its neighbours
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
