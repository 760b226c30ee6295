"""The lot as square pictures for a web map, in its own CRS.

Map coordinates are pixels of the lot, east and north from a corner of its pixel grid. At zoom 0 a
picture has the lot's own pixels, and each further level doubles them.
"""

import math
from contextlib import suppress
from pathlib import Path

import cv2
import numpy as np
import shapely
from rasterio.enums import Resampling
from rasterio.windows import Window

from qc.formats.pixels import read_bands
from qc.formats.raster import UnreadableError, open_raster
from qc.measure.pixels.thumbnail import to_8_bit
from rules.errors import InputError
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence

SIDE = 256
FARTHEST, NEAREST = -4, 3
_MOST_TILES = 256


class View:
    """Draws any square of a lot."""

    def __init__(self, lot: LotEvidence, root: Path) -> None:
        self._root = root
        self._bits = lot.shown_bits
        self._tiles = [t for t in lot.tiles if t.footprint and t.header.bands.measurable]
        if not self._tiles:
            raise InputError("The lot has no georeferenced image to look at.")
        self._frames = shapely.STRtree([tile.footprint for tile in self._tiles])
        grid = lot.usual_grid or self._tiles[0].placement
        assert grid is not None
        self.origin, self.span = (grid.c, grid.f), math.hypot(grid.a, grid.d)

    def picture(self, zoom: int, column: int, row: int) -> bytes:
        """A PNG, which is clear where there is no image."""
        step = self.span / 2**zoom
        west, north = self.origin[0] + column * SIDE * step, self.origin[1] - row * SIDE * step
        canvas = np.zeros((SIDE, SIDE, 4), np.uint8)
        to_ground = np.array([[step, 0, west], [0, -step, north], [0, 0, 1]])
        square = shapely.box(west, north - SIDE * step, west + SIDE * step, north)
        for index in sorted(self._frames.query(square))[:_MOST_TILES]:
            with suppress(UnreadableError):  # format.readable tells of it
                self._paint(canvas, self._tiles[index], to_ground)
        return cv2.imencode(".png", canvas, [cv2.IMWRITE_PNG_COMPRESSION, 1])[1].tobytes()

    def _paint(self, canvas: np.ndarray, tile: TileEvidence, to_ground: np.ndarray) -> None:
        header = tile.header
        to_tile = np.linalg.inv(np.array(tile.placement).reshape(3, 3)) @ to_ground
        corners = (to_tile @ [[0, SIDE, 0, SIDE], [0, 0, SIDE, SIDE], [1, 1, 1, 1]])[:2]
        size = header.width, header.height
        start = np.clip(np.floor(corners.min(axis=1)) - 2, 0, size).astype(int)
        extent = np.clip(np.ceil(corners.max(axis=1)) + 2, 0, size).astype(int) - start
        if not extent.all():
            return
        shape = np.ceil(extent / max(math.hypot(*to_tile[:2, 0]), 1) - 1e-6).astype(int).tolist()
        with open_raster(self._root / tile.name) as dataset:
            options = {"out_shape": (dataset.count, *shape[::-1]), "resampling": Resampling.average}
            bands, hidden = read_bands(dataset, header, Window(*start, *extent), **options)
        image = np.dstack(bands)
        shown = ~(image == header.nodata).all(axis=2) & (True if hidden is None else hidden == 0)
        colours = to_8_bit(
            image[..., [2, 1, 0] if len(bands) > 2 else [0, 0, 0]],
            min(self._bits, header.bands.stored_bits),
        )
        # OpenCV has whole coordinates at pixel centres, and the transforms have them at corners.
        matrix = to_tile[:2] * (shape / extent)[:, None]
        matrix[:, 2] += matrix[:, :2].sum(axis=1) / 2 - start * (shape / extent) - 0.5
        inverse, square = cv2.WARP_INVERSE_MAP, (SIDE, SIDE)
        inside = cv2.warpAffine(shown.view(np.uint8), matrix, square, flags=inverse) > 0
        warped = cv2.warpAffine(
            colours,
            matrix,
            square,
            flags=inverse | cv2.INTER_CUBIC,
            borderMode=cv2.BORDER_REPLICATE,
        )
        canvas[inside, :3], canvas[inside, 3] = warped[inside], 255
