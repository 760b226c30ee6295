"""A small picture of a tile, made chunk by chunk."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from affine import Affine
from numpy.typing import NDArray
from rasterio.features import rasterize

from qc.formats.pixels import Mask, Pixels, halved
from qc.measure.pixels.chunks import Chunk
from rules.evidence.header import Header
from rules.evidence.pixels import Voids

HALF_COVERED = 128  # of 255


def encode(image: NDArray[np.generic], suffix: str, quality: int = 85) -> bytes:
    """An 8-bit RGB or grey image as a JPEG or PNG file."""
    stored = np.ascontiguousarray(image, np.uint8)
    is_colour = stored.ndim == 3 and stored.shape[2] == 3
    blue_first = cv2.cvtColor(stored, cv2.COLOR_RGB2BGR) if is_colour else stored
    options = [cv2.IMWRITE_JPEG_QUALITY, quality] if suffix == ".jpg" else []
    return cv2.imencode(suffix, blue_first, options)[1].tobytes()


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


@dataclass(frozen=True)
class ReducedChunk:
    """Block means of a chunk. Its place is in the thumbnail's pixels."""

    row: int
    column: int
    means: Pixels
    valid_share: Mask | None  # 0 to 255; None where all is valid

    @classmethod
    def of(cls, chunk: Chunk, valid: Mask | None, reduction: int) -> "ReducedChunk":
        """From a decoded chunk."""
        means = np.atleast_3d(halved(chunk.interleaved, reduction))
        share = None if valid is None else halved(valid, reduction).astype(np.uint8)
        return cls(chunk.row // reduction, chunk.column // reduction, means, share)


class ReducedTile:
    """Block means of a whole tile, put together from those of its chunks."""

    def __init__(self, header: Header, reduction: int) -> None:
        shape = math.ceil(header.height / reduction), math.ceil(header.width / reduction)
        self.reduction = reduction
        self.means = np.zeros((*shape, len(header.bands.names)), np.uint16)
        self._valid_share = np.full(shape, 255, np.uint8)

    def add(self, chunk: ReducedChunk) -> None:
        """Put a chunk in its place."""
        rows, columns, _ = chunk.means.shape
        box = np.s_[chunk.row : chunk.row + rows, chunk.column : chunk.column + columns]
        self.means[box] = chunk.means
        if chunk.valid_share is not None:
            self._valid_share[box] = chunk.valid_share

    def imaged(self, voids: Voids) -> NDArray[np.bool_]:
        """The blocks that hold nothing but image."""
        imaged = self._valid_share == 255
        if outlines := [collar.patch.outline for collar in voids.collars]:
            scale = Affine.scale(self.reduction)
            imaged &= rasterize(outlines, imaged.shape, transform=scale, all_touched=True) == 0
        return imaged

    def thumbnail(self, bits: int) -> Thumbnail:
        """The picture to keep."""
        shown = self.means[..., :3]
        return Thumbnail.of(shown, self._valid_share >= HALF_COVERED, bits, self.reduction)
