"""Small pictures of tiles, and the mosaic of them on which the report draws its map."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from rules.evidence.header import apply
from rules.evidence.tile import TileEvidence

_MOSAIC_SIDE = 1600
_BACKGROUND = (226, 229, 232)


def encode(image: NDArray[np.generic], suffix: str, quality: int = 85) -> bytes:
    """An 8-bit RGB or grey image as a JPEG or PNG file."""
    blue_first = image[..., ::-1] if image.ndim == 3 else image
    options = [cv2.IMWRITE_JPEG_QUALITY, quality] if suffix == ".jpg" else []
    return cv2.imencode(suffix, np.ascontiguousarray(blue_first, np.uint8), options)[1].tobytes()


def to_8_bit(image: NDArray[np.generic], bits: int) -> NDArray[np.uint8]:
    """Scale values of some depth to 0 to 255."""
    scaled = cv2.convertScaleAbs(np.asarray(image, np.uint16), alpha=255 / ((1 << bits) - 1))
    return np.asarray(scaled, np.uint8)


@dataclass(frozen=True)
class Thumbnail:
    """A compressed picture of a tile."""

    jpeg: bytes
    mask_png: bytes | None
    bits: int  # the depth that was scaled to 8 bits
    reduction: int

    @classmethod
    def of(
        cls, image: NDArray[np.uint16], valid: NDArray[np.bool_], bits: int, reduction: int
    ) -> "Thumbnail":
        """From block means of the displayed bands."""
        mask = None if valid.all() else encode(valid * np.uint8(255), ".png")
        return cls(encode(to_8_bit(image, bits), ".jpg"), mask, bits, reduction)

    def rgba(self) -> NDArray[np.uint8]:
        """The picture again."""
        image = cv2.imdecode(np.frombuffer(self.jpeg, np.uint8), cv2.IMREAD_COLOR)
        assert image is not None
        rgba = np.asarray(cv2.cvtColor(image, cv2.COLOR_BGR2RGBA), np.uint8)
        if self.mask_png:
            mask = cv2.imdecode(np.frombuffer(self.mask_png, np.uint8), cv2.IMREAD_UNCHANGED)
            rgba[..., 3] = np.asarray(mask, np.uint8)
        return rgba


class Overview:
    """A canvas of fixed size that thumbnails are pasted on as they come."""

    def __init__(self, frames: Sequence[shapely.Geometry]) -> None:
        west, south, east, north = (float(edge) for edge in shapely.total_bounds(frames))
        self._scale = max(east - west, north - south) / _MOSAIC_SIDE
        height, width = (max(1, round(side / self._scale)) for side in (north - south, east - west))
        self.bounds = west, north - height * self._scale, west + width * self._scale, north
        self._canvas = np.zeros((height, width, 3), np.uint8)
        self._bits = np.zeros((height, width), np.uint8)  # 0 where nothing is pasted

    def paste(self, tile: TileEvidence, thumbnail: Thumbnail) -> None:
        """Draw a tile's thumbnail in its place."""
        if tile.placement is None or tile.footprint is None:
            return
        west, south, east, north = tile.footprint.bounds
        (x0, y0), (x1, y1) = self._on_canvas(west, north), self._on_canvas(east, south)
        height, width = self._bits.shape
        left, top = max(int(x0), 0), max(int(y0), 0)
        right, bottom = min(int(x1) + 1, width), min(int(y1) + 1, height)
        if left >= right or top >= bottom:
            return

        image = thumbnail.rgba()
        full_rows, full_columns = (side * thumbnail.reduction for side in image.shape[:2])
        shrink = tile.pixel_span * thumbnail.reduction / self._scale
        if shrink < 1:
            size = [max(1, round(side * shrink)) for side in image.shape[1::-1]]
            image = np.asarray(cv2.resize(image, size, interpolation=cv2.INTER_AREA), np.uint8)
        rows, columns = image.shape[:2]
        # OpenCV has whole coordinates at pixel centres; the placement has them at corners.
        source = np.array([(0, 0), (columns, 0), (0, rows)], np.float32) - 0.5
        corners = ((0, 0), (full_columns, 0), (0, full_rows))
        target = np.array([self._on_canvas(*apply(tile.placement, *c)) for c in corners])
        matrix = cv2.getAffineTransform(
            source, (target - (left + 0.5, top + 0.5)).astype("float32")
        )
        size = [right - left, bottom - top]
        warped = cv2.warpAffine(image, matrix, size, borderMode=cv2.BORDER_REPLICATE)
        frame = np.ones((rows, columns), np.uint8)
        shown = (cv2.warpAffine(frame, matrix, size, flags=cv2.INTER_NEAREST) > 0) & (
            warped[..., 3] >= 128
        )
        self._canvas[top:bottom, left:right][shown] = warped[..., :3][shown]
        self._bits[top:bottom, left:right][shown] = thumbnail.bits

    def _on_canvas(self, x: float, y: float) -> tuple[float, float]:
        return (x - self.bounds[0]) / self._scale, (self.bounds[3] - y) / self._scale

    def jpeg(self, bits: int) -> bytes:
        """The mosaic. A dark tile that was scaled from a lesser depth is dimmed to the lot's."""
        canvas = self._canvas.copy()
        for own in range(1, bits):
            if (lesser := self._bits == own).any():
                canvas[lesser] >>= bits - own
        canvas[self._bits == 0] = _BACKGROUND
        return encode(canvas, ".jpg")
