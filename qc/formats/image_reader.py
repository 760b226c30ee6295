"""Cheap windows of any image, from any thread."""

import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2
import numpy as np
import rasterio
from rasterio.enums import Resampling
from rasterio.io import DatasetReader
from rasterio.windows import Window

from qc.formats.collar import Collar, grown
from qc.formats.pixels import Mask, Pixels, as_mask, halved, read_bands
from qc.formats.raster import UnreadableError, open_raster, raster_options, read_window
from rules.errors import InputError
from rules.evidence.header import Header

_IN_MEMORY_BYTES, _ALONE_BYTES = 24 << 20, 400 << 20
_STRIP_ROWS = 256


class ImageReader:
    """Windows of an image, at full size or reduced by a power of two.

    A JPEG or a striped file cannot be read in windows cheaply. It is decoded once, at first use:
    into memory if it is small or the only one in use (`alone`), and else into an uncompressed file
    in `scratch`. With `rough`, a reduced image may come from the file's overviews, which can be
    off by a fraction of their pixel. A `collar` is not valid.
    """

    def __init__(
        self,
        path: Path,
        header: Header,
        nodata: float | None,
        reduction: int = 1,
        scratch: Path | None = None,
        rough: bool = False,
        alone: bool = False,
        collar: Collar | None = None,
    ) -> None:
        self._path, self._header, self._nodata = path, header, nodata
        self._scratch, self._rough = scratch, rough
        self._collar = collar
        self._budget = _ALONE_BYTES if alone else _IN_MEMORY_BYTES
        self.reduction = reduction
        self.width, self.height = -(-header.width // reduction), -(-header.height // reduction)
        self._count = len(header.bands.names)
        self._maskable = nodata is not None or bool(header.has_mask or header.bands.alpha or collar)
        self._lock = threading.Lock()
        self._idle: list[DatasetReader] = []
        self._ready = False
        self._memory: tuple[Pixels, Mask | None] | None = None
        self._spill: Path | None = None

    def prepare(self) -> None:
        """Do the one-off decoding now."""
        with self._lock, self._naming_the_file():
            if self._ready:
                return
            header = self._header
            striped = header.block_shape[1] >= header.width
            size = self.width * self.height * self._count * np.dtype(header.bands.dtype).itemsize
            if self._rough and self.reduction > 1:
                self._memory = self._overview()
            elif size <= self._budget and (striped or self.reduction > 1):
                self._memory = self._whole()
            elif self._scratch and (
                self.reduction > 1 or (striped and header.compression != "none")
            ):
                self._spill = self._scratch / f"{secrets.token_hex(8)}.spill"
                self._write_spill(self._spill)
            self._ready = True

    def read(self, left: int, top: int, right: int, bottom: int) -> tuple[Pixels, Mask | None]:
        """Rows, columns and bands of a window, and its valid pixels: None if all are."""
        self.prepare()
        if self._memory:
            pixels, valid = self._memory
            box = np.s_[top:bottom, left:right]
            return pixels[box], None if valid is None or valid[box].all() else valid[box]
        with self._naming_the_file(), self._dataset() as dataset:
            if self._spill is None:
                return self._decode(dataset, left, top, right, bottom)
            stored = dataset.read(window=Window(left, top, right - left, bottom - top))
        valid = as_mask(stored[-1] > 0) if self._maskable and not stored[-1].all() else None
        return _interleaved(list(stored[: self._count])), valid

    def close(self) -> None:
        """Free everything. The reader can be used again."""
        with self._lock:
            while self._idle:
                self._idle.pop().close()
            if self._spill:
                self._spill.unlink(missing_ok=True)
            self._ready, self._memory, self._spill = False, None, None

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except UnreadableError as error:
            raise InputError(f"{self._path}: {error.failure.reason}") from error

    @contextmanager
    def _dataset(self) -> Iterator[DatasetReader]:
        """A file handle that no other thread is using."""
        with self._lock:
            dataset = self._idle.pop() if self._idle else None
        if dataset is None:
            with open_raster(self._spill or self._path, keep_open=True) as opened:
                dataset = opened
        try:
            with raster_options():
                yield dataset
        finally:
            with self._lock:
                self._idle.append(dataset)

    def _decode(
        self, dataset: DatasetReader, left: int, top: int, right: int, bottom: int
    ) -> tuple[Pixels, Mask | None]:
        step, header = self.reduction, self._header
        rows = range(top * step, min(bottom * step, header.height))
        columns = range(left * step, min(right * step, header.width))
        pixels, valid = self._without_collar(dataset, rows, columns)
        if valid is not None and step > 1:
            valid = as_mask(halved(valid, step) == 255)
        return np.atleast_3d(halved(pixels, step)), valid

    def _without_collar(
        self, dataset: DatasetReader, rows: range, columns: range
    ) -> tuple[Pixels, Mask | None]:
        collar = self._collar
        if collar is None:
            return self._as_stored(dataset, rows, columns)
        wide_rows = _widened(rows, collar.margin, self._header.height)
        wide_columns = _widened(columns, collar.margin, self._header.width)
        if not collar.reaches(wide_rows, wide_columns):
            return self._as_stored(dataset, rows, columns)
        pixels, valid = self._as_stored(dataset, wide_rows, wide_columns)
        hidden = collar.in_window(pixels, wide_rows.start, wide_columns.start)
        top = rows.start - wide_rows.start
        left = columns.start - wide_columns.start
        box = np.s_[top : top + len(rows), left : left + len(columns)]
        valid = all_valid(pixels, valid)[box] & ~hidden[box]
        return pixels[box], None if valid.all() else valid

    def _as_stored(
        self, dataset: DatasetReader, rows: range, columns: range
    ) -> tuple[Pixels, Mask | None]:
        window = Window(columns.start, rows.start, len(columns), len(rows))
        return self._with_validity(*read_bands(dataset, self._header, window))

    def _with_validity(
        self, bands: list[Pixels], hidden: Mask | None
    ) -> tuple[Pixels, Mask | None]:
        pixels = _interleaved(bands)
        if self._nodata is not None and (bands[0] == self._nodata).any():
            value = (self._nodata,) * len(bands)
            empty = np.asarray(cv2.inRange(pixels, np.array(value), np.array(value)), np.uint8)
            hidden = empty if hidden is None else hidden | empty
        return pixels, None if hidden is None or not hidden.any() else ~hidden

    def _strips(self) -> Iterator[tuple[Pixels, Mask | None]]:
        rows = max(_STRIP_ROWS // self.reduction, 1)
        with open_raster(self._path) as dataset:
            for top in range(0, self.height, rows):
                yield self._decode(dataset, 0, top, self.width, min(top + rows, self.height))

    def _whole(self) -> tuple[Pixels, Mask | None]:
        header = self._header
        pixels = np.empty((self.height, self.width, self._count), header.bands.dtype)
        if header.driver == "JPEG" and self.reduction == 1 and not self._maskable:
            # Straight into the interleaved array, which spares GDAL parting the bands.
            with open_raster(self._path) as dataset:
                whole = Window(0, 0, self.width, self.height)
                read_window(dataset, whole, out=pixels.transpose(2, 0, 1))
            return pixels, None
        valid, top = np.empty(pixels.shape[:2], np.uint8) if self._maskable else None, 0
        for strip, shown in self._strips():
            pixels[top : top + len(strip)] = strip
            if valid is not None:
                valid[top : top + len(strip)] = all_valid(strip, shown)
            top += len(strip)
        return pixels, valid

    def _overview(self) -> tuple[Pixels, Mask | None]:
        header = self._header
        method = Resampling.nearest if header.bands.palette else Resampling.average
        with open_raster(self._path) as dataset:
            options = {"out_shape": (dataset.count, self.height, self.width), "resampling": method}
            whole = Window(0, 0, header.width, header.height)
            pixels, valid = self._with_validity(*read_bands(dataset, header, whole, **options))
        if self._collar:
            # One cell more, as the collar has a part in its value.
            valid = all_valid(pixels, valid) & ~grown(self._collar.in_overview(pixels), 1)
        return pixels, valid

    def _write_spill(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        shape = self.width, self.height, self._count + self._maskable
        storage = {"tiled": True, "interleave": "band", "photometric": "minisblack"}
        with rasterio.open(
            path, "w", "GTiff", *shape, dtype=self._header.bands.dtype, **storage
        ) as out:
            top = 0
            for pixels, valid in self._strips():
                layers = [*cv2.split(pixels), *([all_valid(pixels, valid)] * self._maskable)]
                out.write(np.stack(layers), window=Window(0, top, self.width, len(pixels)))
                top += len(pixels)


def all_valid(pixels: Pixels, valid: Mask | None) -> Mask:
    """A validity mask, also where it was left out because every pixel is valid."""
    return np.full(pixels.shape[:2], 255, np.uint8) if valid is None else valid


def _widened(span: range, margin: int, size: int) -> range:
    return range(max(span.start - margin, 0), min(span.stop + margin, size))


def _interleaved(bands: list[Pixels]) -> Pixels:
    return cv2.merge(bands) if len(bands) > 1 else bands[0][..., None]
