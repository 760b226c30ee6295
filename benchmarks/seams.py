"""How often seam offsets and reference matching are right, with shifts planted in real imagery.

`--tuning` runs on the images that the thresholds were chosen on, and the default on the others.
"""

import itertools
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import rasterio

import qc
from benchmarks.timing import DATA, need, target
from tests.builders import only, write_raster
from tests.seams import plant_seam

TUNING = "--tuning" in sys.argv
SITE = "claremont" if TUNING else "long_beach"
SHIFTS, FEATHERS = (0, 1, 5, 7), (0, 4, 8)


def read(name):
    return rasterio.open(need(DATA / name)).read([1, 2, 3])


def crops():
    """Built-up strips, 96 px wide, that run north or (turned) east."""
    chips = [read(f"naip/{path.name}") for path in sorted(DATA.glob(f"naip/{SITE}*"))]
    strips = {"NAIP": [np.rot90(c, i, (1, 2))[:, :, 80:176] for i, c in enumerate(chips)]}
    if TUNING:
        town = read("tiles/jpeg_black_collar.tif")
        strips["town"] = [town[:, 250:650, x : x + 96] for x in range(1560, 1940, 96)]
        strips["town"] += [town[:, 1250:1650, x : x + 96] for x in range(20, 500, 96)]
        return strips
    vienna, dutch = read("vienna/ortho.tif"), read("tiles/water_town_ycbcr.tif")
    turned = vienna.transpose(0, 2, 1)
    strips["Vienna"] = [vienna[:, 60:660, x : x + 96] for x in range(0, 1500, 125)]
    strips["Vienna"] += [
        turned[:, x : x + 600, y : y + 96] for x in (0, 1000) for y in range(100, 700, 100)
    ]
    strips["Dutch town"] = [dutch[:, 500:1000, x : x + 96] for x in (0, 70, 140)]
    return strips


def judged(strip, shift, feather, bend):
    with tempfile.TemporaryDirectory() as folder:
        plant_seam(Path(folder), strip, shift, feather, bend)
        status = only(qc.check(folder, spec="orto2", workers=1), "seam.offset").status
    return (
        "review"
        if status == "review"
        else "right"
        if (status == "fail") == (shift > 3)
        else "wrong"
    )


def seam_table():
    totals = {feather: Counter() for feather in FEATHERS}
    print(f"{'Imagery':12}{'Feather':>8}{'Seams':>7}{'Right':>8}{'Review':>8}{'Wrong':>8}")
    for (name, strips), feather in itertools.product(crops().items(), FEATHERS):
        cases = itertools.product(enumerate(strips), SHIFTS)
        counts = Counter(judged(s, shift, feather, 12 * (i % 3 == 2)) for (i, s), shift in cases)
        totals[feather] += counts
        shares = "".join(
            f"{100 * counts[k] / counts.total():7.1f}%" for k in ("right", "review", "wrong")
        )
        print(f"{name:12}{feather:8}{counts.total():7}{shares}", flush=True)
    met = [target("hard seams, % right", 100 * totals[0]["right"] / totals[0].total(), least=95)]
    for feather in FEATHERS[1:]:
        share = {
            key: 100 * totals[feather][key] / totals[feather].total() for key in ("right", "wrong")
        }
        met.append(target(f"feather {feather} px, % right", share["right"], least=70))
        met.append(target(f"feather {feather} px, % wrong", share["wrong"], most=5))
    return met


def mean_shift(path, reference, shift_px, folder):
    with rasterio.open(path) as chip:
        t = chip.transform
        moved = type(t)(t.a, 0, t.c + shift_px[0] * t.a, 0, t.e, t.f + shift_px[1] * t.a)
        write_raster(folder / "a.tif", chip.read(), crs=chip.crs, transform=moved)
    accuracy = qc.check(folder, reference=reference, workers=1).accuracy
    return accuracy and np.array([accuracy.mean_x, accuracy.mean_y]) / t.a


def reference_table():
    rng, counts = np.random.default_rng(0), Counter()
    for site, years in itertools.product(range(10), itertools.combinations((2016, 2018, 2020), 2)):
        old, new = (DATA / f"naip/{SITE}_{year}_{site}.tif" for year in years)
        shift = rng.uniform(-7, 7, 2)
        with tempfile.TemporaryDirectory() as folder:
            before, after = (mean_shift(new, old, s, Path(folder)) for s in ((0, 0), shift))
        if before is None or after is None:
            counts["unmeasurable"] += 1
        else:
            counts["right" if np.hypot(*(after - before - shift)) <= 0.3 else "wrong"] += 1
    print("Pairs of years:", dict(counts))
    return [
        target("pairs, % right", 100 * counts["right"] / counts.total(), least=80),
        target("pairs, wrong", counts["wrong"], most=0),
    ]


if __name__ == "__main__":
    sys.exit(not all(reference_table() + seam_table()))
