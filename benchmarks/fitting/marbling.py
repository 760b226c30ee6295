"""Fit the network that finds smear: `python -m benchmarks.fitting.marbling`.

Rectifying on a surface model moves each pixel towards the nadir, by its height. Where the model is
rough and the view oblique, that folds the image. The examples do the same to real ground.
"""

from functools import cache

import cv2
import numpy as np
import torch
from torch import nn
from torch.nn import functional

from benchmarks.fitting.ground import SMEARED, between, cut, fractal, open_imagery, read
from benchmarks.fitting.training import fit, layer, store
from benchmarks.timing import DATA
from qc.measure.screening.marbling import LAYERS, layers_of

SIDE, MARGIN = 64, 20
STEPS = 2000
FOREST = "clear/[HOS][ASJ][RBE]*"
PARTLY_SMEARED = ("OSBS_001",)  # is neither an example of smear nor of none


def network():
    first = nn.BatchNorm2d(LAYERS), layer(LAYERS, 16, 2)
    return nn.Sequential(*first, layer(16, 24, 2), layer(24, 24), nn.Conv2d(24, 1, 1))


def _grey(image):
    return cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)


@cache
def clear_greys():
    greys = {kind: [_grey(image) for image in own] for kind, own in open_imagery().items()}
    forests = sorted(DATA.glob(FOREST))
    greys[FOREST] = [_grey(read(path)) for path in forests if path.stem not in PARTLY_SMEARED]
    return greys


@cache
def smeared_greys():
    return [_grey(read(DATA / "smeared" / f"{name}.tif")) for name in SMEARED]


def _any(images, rng):
    return images[rng.integers(len(images))]


def example(rng):
    """The layers, and whether they are smeared."""
    side = SIDE + 2 * MARGIN
    kind = rng.choice(["smeared", "folded", "clear", "patterned"], p=[0.18, 0.2, 0.47, 0.15])
    if kind == "smeared":
        image = cut(_any(smeared_greys(), rng), side, 1, rng)
    elif kind == "patterned":
        image = _patterned(side, rng)
    else:
        greys = clear_greys()
        images = greys[FOREST] if rng.random() < 0.3 else _any(list(greys.values()), rng)
        reduction = rng.choice([1, 1, 1, between(rng, 0.7, 2)])
        image = cut(_any(images, rng), side, reduction, rng)
        if kind == "folded":
            image = _folded(image, between(rng, 1.2, 3.5), rng)
        elif rng.random() < 0.3:
            image = _folded(image, rng.uniform(0, 0.2), rng)
    image = _processed(image[MARGIN:-MARGIN, MARGIN:-MARGIN], rng)
    return layers_of(image), np.full((1, 1, 1), kind in ("smeared", "folded"), np.float32)


def _folded(image, slope, rng):
    """With a slope of 1, the usual pixel is drawn out without end."""
    side = len(image)
    posts = round(side / between(rng, 6, 14))
    heights = fractal(posts, rng, between(rng, 2, 5), rng.uniform(0.4, 0.9))
    method = rng.choice([cv2.INTER_LINEAR, cv2.INTER_CUBIC])
    heights = cv2.resize(heights, (side, side), interpolation=method)
    heights *= slope / np.diff(heights).std()
    turn = rng.uniform(0, 2 * np.pi)
    y, x = np.mgrid[:side, :side].astype(np.float32)
    method = rng.choice([cv2.INTER_LINEAR, cv2.INTER_CUBIC])
    maps = x + heights * float(np.cos(turn)), y + heights * float(np.sin(turn))
    return cv2.remap(image, *maps, method, borderMode=cv2.BORDER_REFLECT)


def _patterned(side, rng):
    """Sound ground with a grain: furrows, waves, or the long shadows of bare trees."""
    ground = cut(_any(_any(list(clear_greys().values()), rng), rng), side, between(rng, 1, 2), rng)
    image = 128 + (ground - ground.mean()) * between(rng, 0.05, 1)
    for _ in range(rng.integers(1, 4)):
        length = between(rng, 2, 60)
        width = between(rng, 0.8, 4)
        turn = cv2.getRotationMatrix2D((0, 0), rng.uniform(0, 180), 1)
        turn[:, :2] = turn[:, :2] * [length, width]
        noise = rng.standard_normal((side, side), np.float32)
        streaks = cv2.warpAffine(
            noise, turn, (side, side), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_WRAP
        )
        if rng.random() < 0.5:
            streaks = (streaks - rng.uniform(0, 1)).clip(0, 1) * rng.choice([-2, 2])
        image += between(rng, 2, 25) * streaks
    return image


def _processed(image, rng):
    image = 128 + (image - image.mean()) * between(rng, 0.5, 1.3)
    if rng.random() < 0.08:
        image = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.4, 0.9))
    if rng.random() < 0.2:
        image += rng.uniform(0, 1.5) * (image - cv2.GaussianBlur(image, (0, 0), 1.2))
    image += rng.uniform(0, 1.5) * rng.standard_normal(image.shape, np.float32)
    image = np.rint(image).clip(0, 255).astype(np.uint8)
    if rng.random() < 0.15:
        packed = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, int(rng.uniform(75, 95))])
        image = cv2.imdecode(packed[1], cv2.IMREAD_GRAYSCALE)
    return image.astype(np.float32)


def loss_of(answer, smeared):
    """The squares' mean odds count, and each place's a little."""
    whole = functional.binary_cross_entropy_with_logits(answer.mean((2, 3), keepdim=True), smeared)
    return whole + 0.3 * functional.binary_cross_entropy_with_logits(
        answer, smeared.expand_as(answer)
    )


if __name__ == "__main__":
    torch.manual_seed(0)
    store(fit(network(), example, loss_of, STEPS, batch=36, rate=1e-2), "marbling", LAYERS)
