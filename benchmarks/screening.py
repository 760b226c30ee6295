"""How often the screening finds real cloud, smear and snow, and how often it marks clear ground.

Pictures that the networks were fitted on are counted apart from those that were held out.
"""

import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import cv2
import numpy as np
import rasterio

from benchmarks.fitting import sky
from benchmarks.fitting.ground import OPEN, SMEARED, between, cut, read
from benchmarks.timing import DATA, need, target
from qc.formats.delivery import TileFile
from qc.formats.header import read_header
from qc.measure.pixels.scan import scan_tile
from qc.measure.screening import weather
from rules.defects.record import HIT_RATES
from rules.evidence.pixels import LEAST_CONFIDENCE
from tests.builders import write_raster

CLEAR = ("clear/*.*", "new_york/*/*.jp2", "scenes/*.tif", "naip/*.tif", "vienna/ortho.tif")
HOSTS = ("new_york/*/*.jp2", "scenes/*.tif", "clear/tartu*", "clear/ref-img.tif")
LAID = 8  # of each kind, in each host
LEAST_SHADOW_SHARE = 0.03  # the limit of the standards


def paths(*patterns):
    return [path for pattern in patterns for path in sorted(need(DATA).glob(pattern))]


def shares(path):
    """The share of a picture that is marked, by kind. One without a place gets pixels of 0.2 m."""
    with tempfile.TemporaryDirectory() as folder, rasterio.open(path) as dataset:
        if dataset.crs is None:
            path = write_raster(Path(folder) / "a.tif", dataset.read([1, 2, 3]))
        pixels = scan_tile(path, read_header(TileFile(path, path.name))).pixels
    found = Counter()
    for mark in pixels.candidates:
        if mark.confidence >= LEAST_CONFIDENCE:
            found[mark.kind] += mark.pixels / pixels.valid_pixels
    return found


def tally(what, pictures, is_fitted, test):
    """Prints the hits, and gives those of the pictures that were held out."""
    hits = {path: test(path) for path in pictures}
    for fitted, name in ((True, "fitted on"), (False, "held out")):
        own = [hit for path, hit in hits.items() if is_fitted(path) == fitted]
        print(f"{what}, {name}: {sum(own)} of {len(own)}", flush=True)
    return own


def real_cloud():
    errors = []

    def found(path):
        label = cv2.imread(str(path.parent / "labels" / f"{path.stem}.png"), 0)
        share = shares(path)["cloud"]
        if path.stem.startswith(sky.HELD_OUT):
            errors.append(abs(share - np.isin(label, (sky.CLOUD, sky.THIN)).mean()))
        return share > 0

    hits = tally(
        "cloud", paths("cloudy/*.tif"), lambda p: not p.stem.startswith(sky.HELD_OUT), found
    )
    print(f"  the share is off by a median of {100 * np.median(errors):.0f} points")
    return hits


def clear_ground():
    fitted = set(paths(*OPEN))

    def marked(path):
        found = shares(path)
        if found["cloud shadow"] <= LEAST_SHADOW_SHARE:
            del found["cloud shadow"]
        if found:
            print(f"  {path.name}: {', '.join(found)}")
        return bool(found)

    return tally("clear ground marked", paths(*CLEAR), fitted.__contains__, marked)


def laid_over_ground(rng):
    """The shapes of real cloud that was held out, over aerial ground that was held out."""

    def cloud(ground, opacity):
        return sky.under_cloud(ground, opacity, rng)

    def thin_cloud(ground, opacity):
        return cloud(ground, 0.4 * np.minimum(opacity, 1))

    def wholly_covered(ground, opacity):
        return cloud(ground, opacity + 0.85)

    def cloud_under_a_cast(ground, opacity):
        return cloud(ground, opacity) * np.exp(rng.normal(-0.1, 0.15, 3)).astype(np.float32)

    def shadow(ground, opacity):
        return sky.under_shadow(ground, sky.shade_of(opacity, rng), rng)

    def snow(ground, opacity):
        return sky.under_snow(ground, rng)[0]

    def lone_cloud(ground, opacity):
        return cloud(ground, _opacity(rng, sky.puffs))

    kinds = dict.fromkeys((cloud, thin_cloud, wholly_covered, cloud_under_a_cast), ("cloud",))
    kinds |= {shadow: ("cloud shadow",), snow: ("snow", "cloud"), lone_cloud: ("cloud",)}
    hosts = [read(path) for path in paths(*HOSTS)]
    hits = {}
    for lay, wanted in kinds.items():
        own = hits[lay.__name__] = []
        for host in hosts * LAID:
            reduction = between(rng, 0.7, 1) * min(host.shape[:2]) / weather.SIDE
            picture = lay(cut(host, weather.SIDE, reduction, rng), _opacity(rng))
            own.append(_is_marked(picture.clip(0, 255), wanted))
        print(f"laid over ground, {lay.__name__.replace('_', ' ')}: {sum(own)} of {len(own)}")
    return hits


def _held_out_opacity(side, rng):
    return sky.real_opacity(side, rng, held_out=True)


def _opacity(rng, shapes=_held_out_opacity):
    """Over 3 to 60 % of the picture."""
    while True:
        opacity = shapes(weather.SIDE, rng)
        if LEAST_SHADOW_SHARE < np.mean(opacity > 0.5) < 0.6:
            return opacity


def _is_marked(picture, kinds):
    """As if the picture were of a tile of 1 km."""
    imaged = np.ones(picture.shape[:2], bool)
    marks = weather.screen_weather(picture, "rgb", imaged, 20, 0.2)
    return any(mark.kind in kinds and mark.confidence >= LEAST_CONFIDENCE for mark in marks)


def main():
    warnings.simplefilter("ignore")
    cloud = real_cloud()
    smeared = paths("smeared/*.tif")
    smear = tally("smear", smeared, lambda p: p.stem in SMEARED, lambda p: shares(p)["smear"] > 0)
    tally("snow", paths("snow/*.tif"), lambda _: True, lambda path: shares(path)["snow"] > 0)
    clear = clear_ground()
    shadow = laid_over_ground(np.random.default_rng(0))["shadow"]
    quoted = {kind: (rate.found, rate.tried) for kind, rate in HIT_RATES.items()}
    measured = {"cloud": (sum(cloud), len(cloud)), "cloud shadow": (sum(shadow), len(shadow))}
    print(f"The report quotes {quoted}, and this run gives {measured}.")
    met = [
        quoted == measured,
        target("held-out cloud found, %", 100 * np.mean(cloud), least=90),
        target("held-out smear found, %", 100 * np.mean(smear), least=75),
        target("held-out clear ground marked, %", 100 * np.mean(clear), most=5),
    ]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
