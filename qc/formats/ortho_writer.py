"""Writing an orthophoto strip by strip: a tiled GeoTIFF with overviews, whole or not at all."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Literal

import cv2
import numpy as np
import rasterio
from affine import Affine
from rasterio.enums import ColorInterp, Resampling
from rasterio.errors import RasterioError
from rasterio.windows import Window

from qc.formats import atomic
from qc.formats.pixels import Pixels, as_mask, halved
from qc.formats.raster import UnreadableError, open_raster, verify_blocks
from rules.errors import InputError
from rules.evidence.header import BAND_NAMES, BandLayout, Crs

Compression = Literal["lzw", "deflate", "jpeg"]

BLOCK = 512
_JOB_TAG = "ORTHOQC_JOB"


@dataclass(frozen=True)
class Storage:
    """How orthophotos are stored. `job` names the settings and inputs that made them."""

    crs: Crs
    layout: BandLayout
    dtype: str
    compress: Compression = "lzw"
    overviews: bool = True
    job: str = ""
    ortho_type: int = 1


class _EmptyError(Exception):
    pass


def job_of(path: Path) -> str | None:
    """The job that wrote a file, if it was one of ours."""
    with suppress(UnreadableError), open_raster(path) as dataset:
        return dataset.get_tag_item(_JOB_TAG)
    return None


def write_ortho(
    path: Path,
    size: tuple[int, int],
    transform: Affine,
    strips: Iterable[Pixels],
    storage: Storage,
    threads: int = 1,
) -> bool:
    """Write strips of `BLOCK` rows, in which 0 is nodata. False: all was, so nothing is written."""
    levels = 0
    while storage.overviews and max(size) >> levels > (BLOCK if levels else BLOCK // 2):
        levels += 1
    try:
        with atomic.replacing(path) as partial, rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True):
            profile = _profile(size, transform, storage) | {"num_threads": threads}
            write = _write_lossy if storage.compress == "jpeg" else _write_lossless
            write(partial, profile, _nonempty(strips), storage, levels)
            # GDAL only logs a failure to flush its last blocks.
            with open_raster(partial) as dataset:
                verify_blocks(dataset)
    except _EmptyError:
        return False
    except (RasterioError, UnreadableError) as error:
        raise InputError(f"{path} could not be written. Is the disk full?") from error
    return True


def _nonempty(strips: Iterable[Pixels]) -> Iterator[Pixels]:
    seen = False
    for strip in strips:
        seen = seen or bool(strip.any())
        yield strip
    if not seen:
        raise _EmptyError


def _profile(size: tuple[int, int], transform: Affine, storage: Storage) -> dict[str, Any]:
    count, lossy = len(BAND_NAMES[storage.layout]), storage.compress == "jpeg"
    colour = "ycbcr" if lossy and count == 3 else "rgb"
    raw_bytes = size[0] * size[1] * count * np.dtype(storage.dtype).itemsize
    return {
        "driver": "GTiff",
        "width": size[0],
        "height": size[1],
        "count": count,
        "dtype": storage.dtype,
        "crs": storage.crs.wkt if storage.crs.id.startswith("+") else storage.crs.id,
        "transform": transform,
        "tiled": True,
        "blockxsize": BLOCK,
        "blockysize": BLOCK,
        "compress": storage.compress,
        "photometric": "minisblack" if count == 1 else colour,
        "alpha": "unspecified",
        "bigtiff": "yes" if raw_bytes > 2e9 else "no",
    } | ({"jpeg_quality": 90} if lossy else {"predictor": 2, "nodata": 0})


def _label(dataset: Any, storage: Storage) -> None:
    dataset.descriptions = BAND_NAMES[storage.layout]
    dataset.update_tags(**{_JOB_TAG: storage.job}, ORTHO_TYPE=storage.ortho_type)
    if storage.layout == "rgbi":
        dataset.colorinterp = [*dataset.colorinterp[:3], ColorInterp.undefined]


def _put(dataset: Any, strip: Pixels, top: int) -> None:
    for left in range(0, strip.shape[1], 4 * BLOCK):
        part = strip[:, left : left + 4 * BLOCK]
        window = Window(left, top, part.shape[1], len(part))
        dataset.write(np.stack(cv2.split(part)), window=window)


def _write_lossless(
    path: Path, profile: dict[str, Any], strips: Iterable[Pixels], storage: Storage, levels: int
) -> None:
    """Overviews are made on the way, since GDAL would decode the image again to make them."""
    with rasterio.open(path, "w", sparse_ok=True, **profile) as dataset:
        _label(dataset, storage)
        if levels:
            dataset.build_overviews([2 << level for level in range(levels)])

    options = {"num_threads": profile["num_threads"]}
    with ExitStack() as stack:
        for level in range(levels + 1):
            spool = stack.enter_context(tempfile.TemporaryFile(dir=path.parent))
            which = {"overview_level": level - 1} if level else {}
            with rasterio.open(path, "r+", **options, **which) as dataset:
                for index, strip in enumerate(strips):
                    _put(dataset, strip, index * BLOCK)
                    if level < levels:
                        spool.write(_half_without_nodata(strip).data)
                strips = _spooled(spool, (dataset.width + 1) // 2, dataset.count, storage.dtype)


def _spooled(spool: IO[bytes], width: int, count: int, dtype: str) -> Iterator[Pixels]:
    spool.seek(0)
    while data := spool.read(BLOCK * width * count * np.dtype(dtype).itemsize):
        yield np.frombuffer(data, dtype).reshape(-1, width, count)


def _half_without_nodata(strip: Pixels) -> Pixels:
    """Means of 2 x 2 pixels, in which nodata has no part."""
    half = np.atleast_3d(halved(strip, 2))
    first = cv2.extractChannel(strip, 0)
    if cv2.countNonZero(first) < first.size:
        share = halved(as_mask(first > 0), 2)
        rim = np.nonzero((share > 0) & (share < 255))
        scaled = np.rint(half[rim] * (255 / share[rim])[:, None])
        half[rim] = np.clip(scaled, 1, np.iinfo(half.dtype).max)
    return half


def _write_lossy(
    path: Path, profile: dict[str, Any], strips: Iterable[Pixels], storage: Storage, levels: int
) -> None:
    """Compression would smear a nodata value, so a mask stands for it, over a padded image."""
    with rasterio.open(path, "w", **profile) as dataset:
        _label(dataset, storage)
        for index, strip in enumerate(strips):
            valid = as_mask(strip[..., 0] > 0)
            _put(dataset, _padded(strip, valid), index * BLOCK)
            dataset.write_mask(valid, window=Window(0, index * BLOCK, dataset.width, len(strip)))
        if levels:
            dataset.build_overviews([2 << level for level in range(levels)], Resampling.average)


def _padded(strip: Pixels, valid: Pixels) -> Pixels:
    """Spread the image a JPEG block's width into the nodata, and make the rest flat grey."""
    padded = strip.copy()
    for left in range(0, strip.shape[1], BLOCK):
        part, shown = padded[:, left : left + BLOCK], valid[:, left : left + BLOCK]
        if shown.all():
            continue
        sums = np.atleast_3d(cv2.blur(part.astype(np.float32), (33, 33)))
        weights = cv2.blur(shown.astype(np.float32) / 255, (33, 33))[..., None]
        fill = np.where(weights > 1e-4, sums / np.maximum(weights, 1e-4), 128)
        np.copyto(part, fill.clip(1, 255).astype(part.dtype), where=(shown == 0)[..., None])
    return padded
