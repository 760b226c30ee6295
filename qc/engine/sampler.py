"""Resampling one source onto the ground."""

import math
import threading
from pathlib import Path
from typing import Literal

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.engine.grid import Coordinates, Grid
from qc.engine.sources import Source
from qc.engine.terrain import Heights
from qc.formats.image_reader import ImageReader, all_valid
from qc.formats.pixels import Mask, Pixels, as_mask

Interpolation = Literal["nearest", "bilinear", "cubic", "lanczos"]
Maps = tuple[NDArray[np.float32], NDArray[np.float32]]  # the source's column and row, by pixel

_KERNELS: dict[Interpolation, tuple[int, int]] = {  # OpenCV's flag, and the kernel's reach
    "nearest": (cv2.INTER_NEAREST, 1),
    "bilinear": (cv2.INTER_LINEAR, 1),
    "cubic": (cv2.INTER_CUBIC, 2),
    "lanczos": (cv2.INTER_LANCZOS4, 4),
}
_LARGEST_STEP = 32
# An interpolation error is an eighth of the second difference. That is itself an estimate, so
# this leaves a wide margin to the promised 0.1 px.
_MOST_ERROR_PX = 0.04
_ALIASING_SCALE = 1.25
_LARGEST_WINDOW = 4096


class Sampler:
    """A source made ready for one output resolution. Threads can share it."""

    def __init__(
        self,
        source: Source,
        res: float,
        interpolation: Interpolation = "bilinear",
        scratch: Path | None = None,
        rough: bool = False,
        alone: bool = False,
    ) -> None:
        self.source, self._res, self._interpolation = source, res, interpolation
        # Block means alias too, so the last factor of two or more is left to a Gaussian.
        spare = res / source.pixel_span / (1 if rough else 2)
        exact = interpolation == "nearest" or spare < 2
        reduction = 1 if exact else min(1 << int(math.log2(spare)), 256)
        self._reader = ImageReader(
            source.path,
            source.header,
            source.nodata,
            reduction,
            scratch,
            rough,
            alone,
            source.collar,
        )
        self._heights: Heights | None = None
        self._lock = threading.Lock()

    def prepare(self) -> None:
        """Load the terrain and decode the image now."""
        self.heights()
        self._reader.prepare()

    def close(self) -> None:
        """Free the terrain and the image."""
        self._heights = None
        self._reader.close()

    def heights(self) -> Heights | None:
        """The terrain under the whole source, so that no block's result depends on another's."""
        with self._lock:
            if self._heights is None and self.source.terrain:
                footprint = self.source.footprint
                bounds = footprint.envelope.buffer(footprint.envelope.length / 100).bounds
                self._heights = self.source.terrain.patch(bounds, self._res * self.source.stretch)
            return self._heights

    def locate(self, x: Coordinates, y: Coordinates) -> Coordinates:
        """The exact column and row of ground points, along a last axis."""
        heights = self.heights()
        found = self.source.locate(x, y, heights.at(x, y) if heights else 0.0)
        return np.stack(np.broadcast_arrays(*found), axis=-1)

    def maps(self, grid: Grid) -> Maps:
        """Where each pixel lies in the source, interpolated between exact nodes.

        The nodes start as close as the terrain's cells, and close in until the error is small.
        """
        heights, step = self.heights(), _LARGEST_STEP
        while heights and step > 1 and step * grid.res * self.source.stretch > heights.cell_m:
            step //= 2
        while True:
            nodes = self.locate(*grid.nodes(step))
            if step == 1 or (error := self._error(nodes, step)) <= _MOST_ERROR_PX:
                return grid.expand(nodes[..., 0], step), grid.expand(nodes[..., 1], step)
            step = max(step >> (2 if error > 5 * _MOST_ERROR_PX else 1), 1)

    def _error(self, nodes: Coordinates, step: int) -> float:
        size = np.array([self.source.header.width, self.source.header.height])
        middle = nodes[1:-1, 1:-1]
        bends = np.abs(nodes[2:, 1:-1] + nodes[:-2, 1:-1] - 2 * middle)
        bends += np.abs(nodes[1:-1, 2:] + nodes[1:-1, :-2] - 2 * middle)
        error = float(np.fmax.reduce(bends, axis=None, initial=0)) / 8
        if error <= _MOST_ERROR_PX and not np.isnan(nodes).any():
            return error
        near = (np.abs(middle - size / 2) < 0.55 * size + 2 * step).all(axis=-1)
        # At the terrain's edge, only exact projection tells which pixels are on it.
        return float(np.nan_to_num(bends[near], nan=1e3).max(initial=0)) / 8

    def block(self, grid: Grid) -> tuple[Pixels, Mask | None] | None:
        """The source on a grid, with its valid pixels (None: all). None if it is not there."""
        return self.resample(self.maps(grid))

    def points(self, x: Coordinates, y: Coordinates) -> tuple[Pixels, Mask | None] | None:
        """The source at a two-dimensional array of ground points."""
        across, down = np.moveaxis(self.locate(x, y), -1, 0).astype(np.float32, order="C")
        return self.resample((across, down))

    def window(self, left: int, top: int, side: int) -> Pixels | None:
        """A square of the source's own pixels. None unless they are all there and valid."""
        reader = self._reader
        inside = 0 <= left <= reader.width - side and 0 <= top <= reader.height - side
        if reader.reduction > 1 or not inside:
            return None
        pixels, valid = reader.read(left, top, left + side, top + side)
        return pixels if valid is None else None

    def resample(self, maps: Maps, scale: float | None = None) -> tuple[Pixels, Mask | None] | None:
        """The source at some maps, whose `scale` in source pixels is measured if not given."""
        header, reader, (across, down) = self.source.header, self._reader, maps
        x0, x1, y0, y1 = across.min(), across.max(), down.min(), down.max()
        valid, last_x, last_y = None, header.width - 0.5, header.height - 0.5
        if not (x0 >= -0.5 <= y0 and x1 <= last_x and y1 <= last_y):
            valid = as_mask(
                (across >= -0.5) & (across <= last_x) & (down >= -0.5) & (down <= last_y)
            )
            if not valid.any():
                return None
            (x0, x1, *_), (y0, y1, *_) = (cv2.minMaxLoc(m, valid) for m in maps)
        flag, reach = _KERNELS[self._interpolation]
        if reader.reduction > 1:
            x0, x1, y0, y1 = (end / reader.reduction for end in (x0, x1, y0, y1))
            across, down = (np.asarray((m + 0.5) / reader.reduction - 0.5, "f4") for m in maps)
        sigma = self._prefilter(across, down, scale and scale / reader.reduction)
        margin = reach + 2 + math.ceil(3 * sigma)
        left, top = max(int(x0) - margin, 0), max(int(y0) - margin, 0)
        right, bottom = (
            min(int(x1) + margin + 1, reader.width),
            min(int(y1) + margin + 1, reader.height),
        )
        if max(right - left, bottom - top) > _LARGEST_WINDOW and across.size > 1:
            return self._in_halves(maps, scale)

        image, usable = reader.read(left, top, right, bottom)
        if sigma:
            image = cv2.GaussianBlur(image, (0, 0), sigma, borderType=cv2.BORDER_REPLICATE)
        across, down = across - left, down - top
        if valid is not None:
            across[valid == 0] = down[valid == 0] = 0
        pixels = cv2.remap(image, across, down, flag, borderMode=cv2.BORDER_REPLICATE)
        if usable is not None:
            covered = _untouched(usable, across, down, reach - 1 + round(2 * sigma))
            valid = covered if valid is None else valid & covered
        return np.atleast_3d(pixels), valid

    def _prefilter(self, across: Pixels, down: Pixels, scale: float | None) -> float:
        """The blur, in source pixels, that keeps a coarser output from aliasing."""
        every = max(min(across.shape) // 8, 1)
        if self._interpolation == "nearest" or min(across.shape) < 2:
            return 0.0
        x, y = across[::every, ::every], down[::every, ::every]
        steps = [np.hypot(np.diff(x, axis=axis), np.diff(y, axis=axis)) for axis in (0, 1)]
        known = [lengths[np.isfinite(lengths)] for lengths in steps]
        scale = scale or max(float(k.mean()) / every if k.size else 0.0 for k in known)
        # It sets in gradually, so that neighbouring blocks look alike.
        return min(0.45 * math.sqrt(max(scale**2 - _ALIASING_SCALE**2, 0)), 16.0)

    def _in_halves(self, maps: Maps, scale: float | None) -> tuple[Pixels, Mask | None]:
        axis, bands = int(np.argmax(maps[0].shape)), self.source.header.bands
        pixels, masks = [], []
        for across, down in zip(*(np.array_split(m, 2, axis) for m in maps), strict=True):
            blank = np.zeros((*across.shape, len(bands.names)), bands.dtype)
            part, valid = self.resample((across, down), scale) or (blank, blank[..., 0])
            pixels.append(part)
            masks.append(all_valid(part, valid))
        return np.concatenate(pixels, axis), np.concatenate(masks, axis).astype(np.uint8)


def _untouched(usable: Mask, across: Pixels, down: Pixels, reach: int) -> Mask:
    """The output pixels in which no nodata has a part."""
    aligned = max(np.abs(m - np.rint(m)).max() for m in (across, down)) < 0.004
    if reach and not aligned:
        usable = np.asarray(cv2.erode(usable, np.ones((2 * reach + 1,) * 2, np.uint8)), np.uint8)
    share = cv2.remap(usable, across, down, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return as_mask(share >= 253)
