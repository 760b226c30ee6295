"""Small synthetic flights, with a truth that is worked out apart from the engine."""

from functools import cache

import numpy as np
import rasterio
from affine import Affine

from qc.formats.orientation import write_orientation
from qc.synthetic.flight import Pinhole, expose, fly
from tests.builders import NORTH, WEST, scene, write_raster

CAMERA = Pinhole(480, 360, 5.0, 0.01)
RES, SIDE = 0.5, 900
HEIGHT = 290  # 250 m above the ground, so that a frame's pixel is 0.5 m


def hills(x, y):
    east, north = x - WEST, y - NORTH
    return 40 + 9 * np.sin(east / 31) * np.cos(north / 23) + 0.8 * np.sin(east / 3.1 + north / 4.3)


@cache
def ground():
    """What a perfect orthophoto shows: rows, columns and bands from (WEST, NORTH)."""
    return np.ascontiguousarray(scene(SIDE, std=25).transpose(1, 2, 0))


def write_terrain(path, surface=hills, cell=2, **profile):
    centres = (np.arange(SIDE * RES / cell) + 0.5) * cell
    heights = surface(*np.meshgrid(WEST + centres, NORTH - centres)).astype("float32")
    return write_raster(
        path, heights[None], transform=Affine(cell, 0, WEST, 0, -cell, NORTH), **profile
    )


class Flight:
    """Two strips of three frames, in a folder."""

    def __init__(self, root, texture=None, surface=hills, cast=0.08):
        self.root, rng = root, np.random.default_rng(0)
        centres = [(WEST + 140 + 80 * i, NORTH - 150 - 150 * s) for s in range(2) for i in range(3)]
        self.poses = fly(centres, HEIGHT, 3, rng)
        texture = ground() if texture is None else texture
        self.frames = []
        for pose in self.poses:
            gains = rng.normal(1, cast, 3)
            frame = expose(texture, (WEST, NORTH), RES, CAMERA, pose, surface, gains)
            path = root / "frames" / f"{pose.name}.tif"
            self.frames.append(
                write_raster(path, frame.transpose(2, 0, 1), crs=None, transform=None)
            )
        self.camera, self.orientation = root / "camera.yaml", root / "orientation.csv"
        self.camera.write_text(CAMERA.yaml())
        write_orientation(self.orientation, self.poses)
        self.dtm = write_terrain(root / "dtm.tif", surface)

    def geometry(self, **replaced):
        files = {"camera": self.camera, "orientation": self.orientation, "dtm": self.dtm} | replaced
        return [part for name, value in files.items() for part in (f"--{name}", value)]

    def arguments(self, out, frames=None, res=RES, **replaced):
        return [*(frames or self.frames), *self.geometry(**replaced), "--res", res, "--out", out]


def on_ground(path):
    """A raster laid on the grid of `ground()`, as bands, rows and columns."""
    with rasterio.open(path) as dataset:
        window = dataset.window(WEST, NORTH - SIDE * RES, WEST + SIDE * RES, NORTH)
        return dataset.read(window=window.round_offsets().round_lengths(), boundless=True)
