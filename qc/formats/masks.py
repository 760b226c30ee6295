"""The masks of a raster: inside a TIFF, in a `.msk` file beside it, or both."""

from pathlib import Path

import numpy as np
import rasterio
from rasterio.enums import MaskFlags
from rasterio.io import DatasetReader
from rasterio.windows import Window

from qc.formats.raster import UnreadableError, read_window
from qc.formats.tiff_directories import MASK, read_directories
from rules.messages import say

_STRIP_PIXELS = 4 << 20


def has_mask(dataset: DatasetReader) -> bool:
    """Whether there is a mask, be it one for each band. Raises `UnreadableError`."""
    flags = set(dataset.mask_flag_enums[0])
    if not flags & {MaskFlags.all_valid, MaskFlags.alpha} and flags != {MaskFlags.nodata}:
        return True
    if (side := _side_file(dataset)).exists():
        raise UnreadableError(
            say("raster.mask-unreadable", "The mask {file} cannot be read.", file=side.name)
        )
    return False


def masks_differ(dataset: DatasetReader) -> bool:
    """Whether a `.msk` file hides other pixels than the mask inside the TIFF, which GDAL uses."""
    side = _side_file(dataset)
    if not (dataset.driver == "GTiff" and side.exists()):
        return False
    if MASK not in read_directories(Path(dataset.name)).types:
        return False
    with rasterio.open(side, driver="GTiff", sharing=False) as outer:
        if outer.shape != dataset.shape:
            return True
        rows = max(_STRIP_PIXELS // dataset.width, 1)
        for top in range(0, dataset.height, rows):
            window = Window(0, top, dataset.width, min(rows, dataset.height - top))
            inside = read_window(dataset, window, masks=True) > 0
            if not np.array_equal(inside, read_window(outer, window, indexes=1) > 0):
                return True
    return False


def _side_file(dataset: DatasetReader) -> Path:
    return Path(f"{dataset.name}.msk")
