"""The floor for `check`: decode tiles on two threads and do nothing with the pixels."""

import sys
from concurrent.futures import ThreadPoolExecutor

import rasterio
from rasterio.windows import Window


def decode(path, first_row):
    with rasterio.open(path) as tile:
        for row in range(first_row, min(first_row + 2048, tile.height), 1024):
            for column in range(0, tile.width, 1024):
                tile.read(window=Window(column, row, 1024, 1024))


if __name__ == "__main__":
    with rasterio.Env(GDAL_CACHEMAX=48 << 20), ThreadPoolExecutor(2) as pool:
        jobs = [
            pool.submit(decode, path, row)
            for path in sys.argv[1:]
            for row in range(0, rasterio.open(path).height, 2048)
        ]
        for job in jobs:
            job.result()
