"""A synthetic town of flat-roofed boxes, photographed by exact ray casting."""

import numpy as np
import shapely

from qc.formats.orientation import write_orientation
from qc.synthetic.flight import fly
from tests.builders import NORTH, WEST, write_geojson, write_raster
from tests.flights import CAMERA, HEIGHT, Flight, write_terrain

LEVEL = 40.0
ROOF, WALL, GROUND = (230, 40, 40), (40, 40, 230), (40, 200, 40)


def boxes():
    """West, south, east, north and top of each building."""
    rng = np.random.default_rng(0)
    for column, row in np.ndindex(5, 5):
        west, north = (
            WEST + 95 + 55 * column + rng.uniform(0, 9),
            NORTH - 85 - 60 * row - rng.uniform(0, 9),
        )
        yield (
            west,
            north - rng.uniform(14, 22),
            west + rng.uniform(14, 22),
            north,
            LEVEL + rng.uniform(25, 45),
        )


def first_hit(origin, rays):
    """How far along each ray a box begins (inf for none), and whether that is at its roof."""
    nearest, roof = np.full(rays.shape[:-1], np.inf), np.zeros(rays.shape[:-1], bool)
    for west, south, east, north, top in boxes():
        ends = [
            (np.subtract(corner, origin)) / rays
            for corner in ((west, south, LEVEL), (east, north, top))
        ]
        entries = np.minimum(*ends)
        start = entries.max(axis=-1)
        hit = (start < np.maximum(*ends).min(axis=-1)) & (start < nearest)
        nearest[hit], roof[hit] = start[hit], entries.argmax(axis=-1)[hit] == 2
    return nearest, roof


def surface(x, y):
    heights = np.full(np.broadcast(x, y).shape, LEVEL)
    for west, south, east, north, top in boxes():
        heights[(x > west) & (x < east) & (y > south) & (y < north)] = top
    return heights


def hidden_from(pose, x, y):
    points = np.stack(np.broadcast_arrays(x, y, surface(x, y)), axis=-1)
    return first_hit(pose.position, points - pose.position)[0] < 1 - 1e-9


class Town(Flight):
    """Red roofs with a spot at the middle, blue walls and green ground, in six frames."""

    def __init__(self, root):
        centres = [(WEST + 140 + 80 * i, NORTH - 170 - 110 * s) for s in range(2) for i in range(3)]
        self.root, self.poses = root, fly(centres, HEIGHT, 3, np.random.default_rng(0))
        self.frames = [self._expose(pose) for pose in self.poses]
        self.camera, self.orientation = root / "camera.yaml", root / "orientation.csv"
        self.camera.write_text(CAMERA.yaml())
        write_orientation(self.orientation, self.poses)
        self.dtm = write_terrain(root / "dtm.tif", lambda x, y: 0 * x + LEVEL)
        self.dsm = write_terrain(root / "dsm.tif", surface, cell=0.5)
        shapes, heights = zip(
            *((shapely.box(*b[:4]), {"height": b[4] - LEVEL}) for b in boxes()), strict=True
        )
        self.buildings = write_geojson(root / "buildings.geojson", shapes, heights)

    def _expose(self, pose):
        across, down = (
            (np.arange(n) + (1 - n) / 2) * CAMERA.pixel_mm for n in (CAMERA.width, CAMERA.height)
        )
        rays = np.stack(np.broadcast_arrays(across, -down[:, None], -CAMERA.focal_mm), axis=-1)
        distance, roof = first_hit(pose.position, rays @ pose.rotation.T)
        image = np.array([GROUND, WALL, ROOF], "uint8")[np.isfinite(distance) * (1 + roof)]
        reach = np.where(roof, distance, 0)[..., None]
        x, y, _ = np.moveaxis(pose.position + rays @ pose.rotation.T * reach, -1, 0)
        for west, south, east, north, _ in boxes():
            spot = np.exp(-((x - (west + east) / 2) ** 2 + (y - (south + north) / 2) ** 2) / 2)
            image[..., 1] += (200 * spot * roof).astype("uint8")
        return write_raster(
            self.root / f"frames/{pose.name}.tif",
            image.transpose(2, 0, 1),
            crs=None,
            transform=None,
        )
