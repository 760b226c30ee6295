"""How `check` grows: from 1,000 to 10,000 small tiles, and with a tile of ten times the pixels."""

import struct
import sys

import numpy as np
import rasterio
from affine import Affine

from benchmarks.check import check
from benchmarks.tiles import SIDE, TILED
from benchmarks.timing import DATA, WORK, compare, need, run, target

CREATION = {"compress": "lzw", "photometric": "rgb", "alpha": "unspecified", "crs": "EPSG:3006"}


def chips():
    return [
        np.maximum(rasterio.open(p).read(), 1) for p in sorted(need(DATA / "naip").glob("*.tif"))
    ]


def write_small(folder, count):
    """Tiles of 128 px, a hundred to a row."""
    images = chips()
    folder.mkdir(parents=True, exist_ok=True)
    for index in range(count):
        if not (path := folder / f"{index}.tif").exists():
            transform = Affine(
                1, 0, 600000 + index % 100 * 128, 0, -1, 6700000 - index // 100 * 128
            )
            with rasterio.open(
                path, "w", "GTiff", 128, 128, 4, transform=transform, dtype="uint8", **CREATION
            ) as tile:
                tile.write(images[index % len(images)][:, :128, :128])


def write_huge(path):
    """One row of blocks is written. The other rows point to it, which spares 8 GB of disk."""
    side, images = round(SIDE * 10**0.5 / 512 + 0.5) * 512, chips()
    row = np.block([[images[(i + j) % len(images)] for i in range(side // 256)] for j in (0, 7)])
    path.parent.mkdir(parents=True, exist_ok=True)
    options = CREATION | TILED | {"sparse_ok": True, "bigtiff": "no", "dtype": "uint8"}
    transform = Affine(0.16, 0, 600000, 0, -0.16, 6700000)
    with rasterio.open(path, "w", "GTiff", side, side, 4, transform=transform, **options) as tile:
        tile.write(row, window=((0, 512), (0, side)))
    with path.open("r+b") as file:
        file.seek(4)
        file.seek(struct.unpack("<I", file.read(4))[0])
        tags = list(
            struct.iter_unpack("<HHII", file.read(12 * struct.unpack("<H", file.read(2))[0]))
        )
        for tag, _, _, offset in tags:
            if tag in (324, 325):  # the blocks' offsets and sizes
                file.seek(offset)
                file.write(file.read(4 * side // 512) * (side // 512 - 1))


def main():
    run(sys.executable, "-m", "benchmarks.scale", "--write")
    few, many, huge = compare(
        {
            "1,000 small tiles": lambda: check("1000"),
            "10,000 small tiles": lambda: check("10000"),
            "one tile of ten times the pixels": lambda: check("huge"),
        }
    ).values()
    met = [
        target("time, 10,000 / 1,000 tiles", many.seconds / few.seconds, most=11),
        target("memory with 10,000 tiles, MB", many.megabytes, most=1000),
        target("memory with the large tile, MB", huge.megabytes, most=700),
        target(
            "report on 10,000 tiles, MB",
            (WORK / "result-10000/report.html").stat().st_size / 1e6,
            most=15,
        ),
    ]
    sys.exit(not all(met))


if __name__ == "__main__":
    if "--write" in sys.argv:
        write_small(WORK / "1000", 1000)
        write_small(WORK / "10000", 10000)
        write_huge(WORK / "huge/0.tif")
    else:
        main()
