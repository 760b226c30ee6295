"""How often seams are judged rightly, with synthetic offsets in real imagery.

`--tuning` runs on the images that thresholds were chosen on, and the default on others. The weights
were fitted on neither. `--seed` draws other seams.
"""

import argparse
import itertools
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import cv2
import numpy as np
import rasterio
import shapely

import qc
from benchmarks.timing import DATA, need, target
from tests.builders import NORTH, PIXEL, WEST, at, write_geojson, write_raster

TUNING = ["scenes/new_york_10530946.tif", "scenes/tartu_00000.tif", "scenes/tartu_13000.tif"]
SCORED = [
    "scenes/new_york_10560944.tif",
    "scenes/tartu_07500.tif",
    "scenes/tartu_20000.tif",
    "new_york/2014/w_10530944_12_15100_4bd_2014.jp2",
    "new_york/2021/w_10560946_12_19200_4bd_2021.jp2",
]
SIDE, PITCH = 640, 1000
SIZES_PX = ((0, 1.2), (0, 1.2), (3.5, 5), (6, 12), (15, 40))
FEATHERS_PX = (0, 8, 16, 40, 64)
MODES = ("the mosaic alone", "with sources", "the search")
WORST_FIRST = ["fail", "review", "not_run", "not_applicable", "pass"]


def exposure(scene, corner, rng):
    move = np.float32([[1, 0, -corner[0]], [0, 1, -corner[1]]])
    image = cv2.warpAffine(scene, move, (SIDE, SIDE), flags=cv2.INTER_CUBIC)
    return image * rng.uniform(0.96, 1.04) + rng.normal(0, 1.2, (SIDE, SIDE, 1))


def plant(folder, number, scene, sizes, feather, rng):
    """A tile with one seam in any direction, its two frames, and their polygons.

    The frames agree: it is the mosaic that is off. Every other tile is a JPEG.
    """
    heading, angle, phase = rng.uniform(0, 2 * np.pi, 3)
    sway, period, beside = rng.uniform(0, 30), rng.uniform(300, 600), rng.uniform(-4, 4)
    corner = rng.uniform(45, np.array(scene.shape[1::-1]) - SIDE - 45)
    shift = rng.uniform(*sizes) * np.array([np.cos(angle), np.sin(angle)])
    along = np.array([np.cos(heading), np.sin(heading)])
    aside = np.array([-along[1], along[0]])

    def course(steps):
        return sway * np.sin(2 * np.pi * steps / period + phase)

    centres = np.dstack(np.mgrid[:SIDE, :SIDE][::-1]) + 0.5 - SIDE / 2
    distance = centres @ aside - course(centres @ along)
    weight = np.clip(0.5 + distance / max(feather, 1e-6), 0, 1)[..., None]
    first, moved, second = (exposure(scene, corner + own, rng) for own in (0, shift, 0.3))
    images = {
        f"tiles/{number}": first + weight * (moved - first),
        f"sources/{number}a": first,
        f"sources/{number}b": second,
    }
    for name, image in images.items():
        pixels = np.rint(image).clip(1, 254).astype("uint8").transpose(2, 0, 1)
        jpeg = {"compress": "jpeg", "photometric": "ycbcr", "jpeg_quality": 90}
        storage = jpeg if number % 2 and name.startswith("tiles") else {}
        write_raster(
            folder / f"{name}.tif", pixels, transform=at(east_px=number * PITCH), **storage
        )

    steps = np.arange(-SIDE, SIDE, 8.0)
    line = steps[:, None] * along + (course(steps) + beside)[:, None] * aside
    for side, name in ((-1, "a"), (1, "b")):
        ring = np.vstack([line, line[[-1, 0]] + side * SIDE * aside]) + SIDE / 2
        part = shapely.Polygon(ring) & shapely.box(0, 0, SIDE, SIDE)
        corner = WEST + number * PITCH * PIXEL, NORTH
        placed = shapely.affinity.affine_transform(part, (PIXEL, 0, 0, -PIXEL, *corner))
        yield placed, {"frame": f"{number}{name}"}


def statuses(scene, cases, rng):
    """Each mode with each case and the worst status that it gets."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        parts = [own for n, case in enumerate(cases) for own in plant(folder, n, scene, *case, rng)]
        lines = {"seamlines": write_geojson(folder / "lines.geojson", *zip(*parts, strict=True))}
        given = lines, lines | {"sources": folder / "sources"}, {}
        for mode, inputs in zip(MODES, given, strict=True):
            rule = "seam.offset" if inputs else "seam.search"
            findings = qc.check(folder / "tiles", spec="orto2", **inputs).findings
            for number, case in enumerate(cases):
                subjects = f"{number}a / {number}b", f"{number}.tif"
                own = [f.status for f in findings if f.rule == rule and f.subject in subjects]
                yield mode, case, str(min(own, key=WORST_FIRST.index))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    counts = defaultdict(Counter)
    for name in TUNING if options.tuning else SCORED:
        with rasterio.open(need(DATA / name)) as dataset:
            scene = np.dstack(list(dataset.read([1, 2, 3]))).astype("float32")
        cases = 2 * list(itertools.product(SIZES_PX, FEATHERS_PX))
        for mode, (sizes, feather), status in statuses(scene, cases, rng):
            counts[mode, sizes][status] += 1
            if sizes == (6, 12):
                counts[mode, sizes, feather][status] += 1

    def share(status, *key):
        return 100 * counts[key][status] / counts[key].total()

    print(f"{'Mode, offset and feather':44}{'Seams':>6}{'Fail':>7}{'Review':>7}{'Pass':>7}")
    for key in sorted(counts):
        shares = "".join(f"{share(own, *key):6.0f}%" for own in ("fail", "review", "pass"))
        print(f"{', '.join(map(str, key)):44}{counts[key].total():6}{shares}")
    alone, sources, search = MODES
    sound, _, barely, faulty, _ = SIZES_PX
    met = [
        target("alone, 3.5 to 5 px, % pass", share("pass", alone, barely), most=10),
        target("alone, 6 to 12 px, % pass", share("pass", alone, faulty), most=5),
        target("alone, 6 to 12 px, % fail", share("fail", alone, faulty), least=60),
        target("alone, sound, % pass", share("pass", alone, sound), least=70),
        target("alone, sound, % fail", share("fail", alone, sound), most=2),
        target("sources, 6 to 12 px, % fail", share("fail", sources, faulty), least=95),
        target("search, 6 to 12 px, % found", share("review", search, faulty), least=60),
        target("search, sound, % marked", share("review", search, sound), most=10),
    ]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
