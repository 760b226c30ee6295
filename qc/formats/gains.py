"""The gain rasters that record a block's colour balance."""

from pathlib import Path

import rasterio
from affine import Affine

from qc.formats import atomic
from qc.formats.pixels import Pixels
from rules.evidence.header import Crs


def write_gain(path: Path, values: Pixels, transform: Affine, crs: Crs) -> None:
    """Write rows, columns and bands of factors as a GeoTIFF."""
    height, width, count = values.shape
    profile = {"dtype": "float32", "compress": "deflate", "photometric": "minisblack"}
    with (
        atomic.replacing(path) as partial,
        rasterio.open(
            partial, "w", "GTiff", width, height, count, crs.wkt, transform, **profile
        ) as out,
    ):
        out.write(values.transpose(2, 0, 1))
