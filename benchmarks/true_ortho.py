"""A true orthophoto against a plain one, on the Strasbourg frames under a synthetic town."""

import sys

import numpy as np
import rasterio
import shapely

from benchmarks.engine import BLOCK, ours
from benchmarks.timing import WORK, compare, need, target
from tests.builders import write_geojson


def town(plane):
    """Buildings 8 to 25 m tall, one in every 50 m square, on a quarter of the ground."""
    rng, dataset = np.random.default_rng(0), rasterio.open(plane)
    west, south, east, north = dataset.bounds
    places = [
        (x, y) for x in np.arange(west, east - 50, 50) for y in np.arange(south, north - 50, 50)
    ]
    shapes = [
        shapely.affinity.rotate(shapely.box(x, y, x + 32, y + 20), rng.uniform(0, 90))
        for x, y in places
    ]
    heights = [{"elevation": 139.3 + rng.uniform(8, 25)} for _ in shapes]
    return write_geojson(WORK / "town.geojson", shapes, heights, "EPSG:27561")


def main():
    plane = need(BLOCK) / "plane_dtm.tif"
    buildings = "--buildings", town(plane)
    plain, true = compare(
        {
            "produce": lambda: ours("produce", plane),
            "produce --type 3": lambda: ours("produce", plane, "--type", 3, *buildings),
        }
    ).values()
    sys.exit(not target("true / plain", true.seconds / plain.seconds, most=3))


if __name__ == "__main__":
    main()
