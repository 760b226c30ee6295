"""Planting a shift and a seam in an image."""

import numpy as np
import shapely

from tests.builders import NORTH, PIXEL, WEST, at, write_geojson, write_raster


def seam_column(rows, width, bend):
    """Where the seam lies in some rows: the middle, swaying by `bend` pixels."""
    return width // 2 + bend * np.sin(2 * np.pi * rows / 300)


def plant_seam(
    folder, image, shift, feather=0, bend=0, step=0, tile_rows=None, east_side=None, beside=0
):
    """Write a mosaic whose eastern half has slid north by `shift` rows, and its seam polygons.

    That half may come from another image, and the polygons may meet `beside` the real cut.
    """
    height = image.shape[1] - 8
    west = image[:, :height].astype(float)
    east = (image if east_side is None else east_side)[:, shift : shift + height].astype(float)
    width = west.shape[2]
    middle = seam_column(np.arange(height) + 0.5, width, bend)
    weight = np.clip(0.5 + (np.arange(width) + 0.5 - middle[:, None]) / max(feather, 1e-6), 0, 1)
    mosaic = np.round(west * (1 - weight) + (east + step) * weight).clip(1, 254).astype("uint8")
    for top in range(0, height, tile_rows or height):
        part = mosaic[:, top : top + (tile_rows or height)]
        write_raster(folder / f"{top}.tif", part, transform=at(0, top, side=1))
    rows = np.linspace(0, height, 2 if not bend else height // 4)
    line = list(
        zip(
            WEST + (seam_column(rows, width, bend) + beside) * PIXEL,
            NORTH - rows * PIXEL,
            strict=True,
        )
    )
    sides = (WEST, WEST + width * PIXEL)
    halves = [shapely.Polygon([(x, NORTH), *line, (x, line[-1][1])]) for x in sides]
    return write_geojson(folder / "seamlines.geojson", halves, [{"frame": "a"}, {"frame": "b"}])
