"""A synthetic rough terrain over the extent of the Strasbourg plane."""

import sys
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from scipy.ndimage import gaussian_filter


def write_rough(plane, path):
    """1 m cells, with hills of 15 m, knolls of 1.5 m and 5 cm of noise."""
    with rasterio.open(plane) as dataset:
        (west, south, east, north), crs = dataset.bounds, dataset.crs
    rng, shape = np.random.default_rng(0), (round(north - south), round(east - west))
    heights = 139.3 + rng.normal(0, 0.05, shape)
    for sigma, amplitude in ((60, 15), (5, 1.5)):
        relief = gaussian_filter(rng.standard_normal(shape), sigma)
        heights += amplitude * relief / relief.std()
    transform = Affine(1, 0, west, 0, -1, north)
    with rasterio.open(path, "w", "GTiff", *shape[::-1], 1, crs, transform, "float32") as out:
        out.write(heights.astype("float32"), 1)


if __name__ == "__main__":
    if not (rough := Path(sys.argv[2]) / "rough.tif").exists():
        write_rough(sys.argv[1], rough)
