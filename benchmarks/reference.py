"""How often a tile is judged rightly against an orthophoto of another year, with planted faults.

`--tuning` runs on the images that the thresholds were chosen on, and the default on the others.
`--speed` times the New York lot as published, in JPEG 2000 on both sides.
"""

import itertools
import sys
import tempfile
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import rasterio
import shapely
from affine import Affine

import qc
from benchmarks.timing import DATA, ORTHOQC, WORK, compare, need, run, target
from tests.builders import only, write_raster

TUNING = "--tuning" in sys.argv
YEARS = [(2014, 2017)] if TUNING else [(2017, 2021), (2014, 2021)]
SITE = "claremont" if TUNING else "long_beach"
CONTRACT = 'extends = "_checkpoints"\n[rules]\naccuracy.rmse.max_m = 1.6\n'
LIMIT_M = 1.6
PLACES = 6  # in one tile
APART_PX = 750
BEND_PX = 150  # the standard deviation of its bell
PATCH_PX = 300
RNG = np.random.default_rng(0)


class Image:
    def __init__(self, path):
        with rasterio.open(need(path)) as dataset:
            self.pixels = dataset.read([1, 2, 3])
            self.place = {"crs": dataset.crs, "transform": dataset.transform}
            self.pixel_m = dataset.res[0] * dataset.crs.linear_units_factor[1]

    def warped(self, right, down):
        """The pixels, with the ground moved by two fields of shifts."""
        rows, columns = np.indices(self.pixels.shape[1:], np.float32)
        maps = np.float32(columns - right), np.float32(rows - down)
        return np.stack([cv2.remap(band, *maps, cv2.INTER_CUBIC) for band in self.pixels])


def checked(new, old, pixels=None, moved_px=(0, 0)):
    place = new.place | {"transform": new.place["transform"] * Affine.translation(*moved_px)}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "contract.toml").write_text(CONTRACT)
        tile = write_raster(folder / "lot/a.tif", new.pixels if pixels is None else pixels, **place)
        reference = write_raster(folder / "old.tif", old.pixels, **old.place)
        return qc.check(tile, spec=folder / "contract.toml", reference=reference, workers=1)


@cache
def as_published(new, old):
    return checked(new, old)


def vector(length):
    angle = RNG.uniform(0, 2 * np.pi)
    return length * np.array([np.cos(angle), np.sin(angle)])


def shift_px(result, image):
    """Right, down and the standard error; NaN where the tile has no shift."""
    if not result.tile_shifts:
        return np.full(3, np.nan)
    [shift] = result.tile_shifts
    return np.array([shift.east_m, -shift.north_m, shift.sigma_m]) / image.pixel_m


class Score:
    def __init__(self):
        self.statuses = defaultdict(Counter)
        self.errors_px = []
        self.matched = []
        self.rmse_m = []
        self.marks = Counter()

    def count(self, case, result):
        self.statuses[case][str(only(result, "accuracy.tile").status)] += 1
        return result

    def try_tile(self, new, old):
        """The faults that concern a tile as a whole. Returns its shift as published."""
        height, width = new.pixels.shape[1:]
        limit_px = LIMIT_M / new.pixel_m
        published = self.count("as published", as_published(new, old))
        own = shift_px(published, new)
        self.matched.append(published.matched_percent)
        self.rmse_m.append(published.accuracy.rmse_xy if published.accuracy else np.nan)
        self.marks["as published"] += len(only(published, "accuracy.local").places)

        # From where it lies as published, so that the whole shift is known.
        near = vector(1.5 * limit_px) - np.nan_to_num(own[:2])
        far = vector(height / 5)
        for case, planted in (("1.5 x the limit", near), ("a fifth of its side", far)):
            found = shift_px(self.count(case, checked(new, old, moved_px=planted)), new)
            self.errors_px.append(np.hypot(*(found[:2] - own[:2] - planted)))

        rows, columns = np.indices((height, width))
        across, down = vector(1)
        half = (columns - width / 2) * across + (rows - height / 2) * down > 0
        right, down = vector(3 * limit_px)
        self.count("half of it off", checked(new, old, new.warped(half * right, half * down)))
        other = new.pixels[:, ::-1, ::-1]
        self.count("half other ground", checked(new, old, np.where(half, other, new.pixels)))
        self.count("other ground", checked(new, old, other))
        return published

    def try_places(self, new, old, published):
        """Smooth bends and sharp patches, each on ground that gave a check point."""
        rows, columns = np.indices(new.pixels.shape[1:], np.float32)
        shifts = np.zeros((2, *rows.shape), np.float32)
        apart = APART_PX * new.place["transform"].a
        planted = {}
        for index in RNG.permutation(len(published.points)):
            spot = shapely.Point(published.points[index].position)
            if len(planted) == PLACES or any(spot.distance(other) < apart for other in planted):
                continue
            column, row = ~new.place["transform"] * (spot.x, spot.y)
            if len(planted) % 2:
                planted[spot] = "bend"
                weight = np.exp(-((np.hypot(columns - column, rows - row) / BEND_PX) ** 2) / 2)
            else:
                planted[spot] = "patch"
                weight = np.maximum(abs(columns - column), abs(rows - row)) < PATCH_PX / 2
            shifts += vector(2 * LIMIT_M / new.pixel_m)[:, None, None] * weight
        places = only(checked(new, old, new.warped(*shifts)), "accuracy.local").places
        marked = shapely.union_all([shapely.box(*place.bounds) for place in places])
        for spot, case in planted.items():
            self.marks[f"{case} planted"] += 1
            self.marks[f"{case} marked"] += spot.dwithin(marked, apart * PATCH_PX / 2 / APART_PX)

    def report(self, name):
        print(f"\n{name}: a median of {np.median(self.matched):.0f} % of the points match")
        print(f"  their RMSE: {np.nanmin(self.rmse_m):.2f} to {np.nanmax(self.rmse_m):.2f} m")
        for case, counts in self.statuses.items():
            print(f"  {case:22}{dict(sorted(counts.items()))}")
        print(f"  places: {dict(self.marks)}")
        errors = np.array(self.errors_px)
        print(f"  planted shifts: {np.isnan(errors).sum()} of {len(errors)} not measured;", end=" ")
        print(f"the others {np.nanmedian(errors):.2f} px off, at most {np.nanmax(errors):.2f}")
        faulty = [counts for case, counts in self.statuses.items() if case != "as published"]
        return [
            target("faulty tiles that pass", sum(counts["pass"] for counts in faulty), most=0),
            target("shifts found to 1 px, %", 100 * np.mean(errors <= 1), least=80),
        ]


def closure(name, triples):
    """The shifts between three years must add up. By how many standard errors do they miss?"""
    misses = []
    for first, second, third in triples:
        pairs = (second, first), (third, second), (third, first)
        early, late, whole = (shift_px(as_published(new, old), new) for new, old in pairs)
        sigma = np.sqrt(early[2] ** 2 + late[2] ** 2 + whole[2] ** 2)
        misses += [abs(miss) / sigma for miss in (early + late - whole)[:2] if np.isfinite(miss)]
    print(f"  {name}: {len(misses)} closures, the worst by {max(misses):.1f} standard errors")
    return [target("closures within 2 sigma, %", 100 * np.mean(np.less(misses, 2)), least=90)]


def new_york():
    years = {
        year: [Image(path) for path in sorted(need(DATA / f"new_york/{year}").glob("*.jp2"))]
        for year in {*itertools.chain(*YEARS)}
    }
    score = Score()
    for earlier, later in YEARS:
        for old, new in zip(years[earlier], years[later], strict=True):
            score.try_places(new, old, score.try_tile(new, old))
    met = score.report("New York")
    if not TUNING:
        met += closure("New York", zip(years[2014], years[2017], years[2021], strict=True))
    return met


def naip():
    sites = [
        [Image(DATA / f"naip/{SITE}_{year}_{site}.tif") for year in (2016, 2018, 2020)]
        for site in range(10)
    ]
    score = Score()
    for years in sites:
        for old, new in itertools.combinations(years, 2):
            score.try_tile(new, old)
    return score.report(f"NAIP, {SITE}") + closure("NAIP", sites)


def speed():
    lot = need(DATA / "new_york/2021")

    def check(*options):
        WORK.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=WORK) as out:
            return run(*ORTHOQC, "check", lot, "--out", out, *options, exit_codes=(0, 1, 3))

    plain, matched = compare(
        {"plain": check, "with the reference": lambda: check("--reference", lot.parent / "2017")}
    ).values()
    return [target("time over the plain check", matched.seconds / plain.seconds, most=3)]


if __name__ == "__main__":
    sys.exit(not all(speed() if "--speed" in sys.argv else new_york() + naip()))
