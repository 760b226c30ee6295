"""A contract check of four 8000 px tiles with 10 km of seams, against the plain check."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from functools import partial
from itertools import pairwise, product

import numpy as np
import rasterio
import shapely

from benchmarks.tiles import write_tile
from benchmarks.timing import ORTHOQC, WORK, compare, run, target
from qc.formats.crs import parse_crs
from qc.formats.seamlines import SeamPiece, write_seamlines

SIDE = 8000
FOLDER = WORK / "contract"
SEAMLINES = FOLDER / "seamlines.gpkg"


def prepare():
    """Nine frames' parts, with two swaying seams each way across 2.56 km."""
    for index in range(4):
        write_tile(FOLDER / "tiles" / f"{index}.tif", index, SIDE)
    with rasterio.open(FOLDER / "tiles/0.tif") as tile:
        place = tile.transform
    along = np.linspace(-100, 2 * SIDE + 100, 800)
    courses = [2 * SIDE * third / 3 + 60 * np.sin(along / 200 + third) for third in (1, 2)]
    bands = list(pairwise([np.full_like(along, -100), *courses, np.full_like(along, along[-1])]))

    def outline(band, upright):
        across, down = np.r_[band[0], band[1][::-1]], np.r_[along, along[::-1]]
        return shapely.Polygon(np.c_[place * ((across, down) if upright else (down, across))])

    parts = [outline(one, True) & outline(other, False) for one, other in product(bands, bands)]
    pieces = [SeamPiece(part, f"frame {number}") for number, part in enumerate(parts)]
    write_seamlines(SEAMLINES, pieces, parse_crs("EPSG:3006", "the benchmark"))


def check(*options):
    shutil.rmtree(FOLDER / "result", ignore_errors=True)
    common = FOLDER / "tiles", "--workers", 2, "--out", FOLDER / "result"
    return run(*ORTHOQC, "check", *common, *options, exit_codes=(0, 1, 3))


@contextmanager
def busy():
    loops = [
        subprocess.Popen([sys.executable, "-c", "while 1: pass"]) for _ in range(os.cpu_count())
    ]
    try:
        yield
    finally:
        for loop in loops:
            loop.kill()


def main():
    run(sys.executable, "-m", "benchmarks.contract", "--prepare")
    with_seams = partial(check, "--spec", "orto2", "--seamlines", SEAMLINES)

    def while_busy():
        with busy():
            return with_seams()

    contenders = {
        "plain check": check,
        "ORTO2 with 10 km of seams": with_seams,
        "ORTO2 with the search": partial(check, "--spec", "orto2"),
        "ORTO2 with seams, on a busy machine": while_busy,
    }
    plain, seams, search, crowded = compare(contenders).values()
    met = [
        target("seams / plain", seams.seconds / plain.seconds, most=1.6),
        target("search / plain", search.seconds / plain.seconds, most=2.5),
        # Two runs of one command differ by up to a tenth.
        target("CPU time, busy / idle", crowded.cpu_seconds / seams.cpu_seconds, most=1.1),
    ]
    sys.exit(not all(met))


if __name__ == "__main__":
    prepare() if "--prepare" in sys.argv else main()
