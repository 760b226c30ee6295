"""Small rasters of real numbers, such as gains and expected errors."""

from pathlib import Path

import rasterio
from affine import Affine

from qc.formats import atomic
from qc.formats.pixels import Pixels
from rules.evidence.header import Crs


def write_floats(path: Path, values: Pixels, transform: Affine, crs: Crs | None) -> None:
    """Write rows, columns and bands as a GeoTIFF. NaN is nodata."""
    height, width, count = values.shape
    profile = {
        "dtype": "float32",
        "nodata": float("nan"),
        "compress": "deflate",
        "photometric": "minisblack",
    }
    with (
        atomic.replacing(path) as partial,
        rasterio.open(
            partial, "w", "GTiff", width, height, count, crs and crs.wkt, transform, **profile
        ) as out,
    ):
        out.write(values.transpose(2, 0, 1))
