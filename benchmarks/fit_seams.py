"""Fit the weights that judge a seam from the mosaic alone: `python -m benchmarks.fit_seams`.

It takes about twenty minutes. Only imagery with an open licence is used, and none that
`benchmarks.seams` scores.
"""

import warnings
from concurrent.futures import ProcessPoolExecutor

import cv2
import numpy as np
import rasterio

from benchmarks.planted_pieces import FAR_PX, PIECES, plant
from benchmarks.timing import DATA, WORK, need
from qc.measure.seams.odds import WEIGHTS, features_of
from qc.measure.seams.pooling import pooled

SEAMS, SHARES = 6400, 2
HARD_SEAMS = 1800
LAYERS = {"first": 48, "second": 24, "last": 1}
EPOCHS, BATCH, RATE, DECAY, JITTER = 20, 128, 3e-3, 0.15, 0.15


def grey(path, scale=1.0):
    with warnings.catch_warnings(action="ignore"), rasterio.open(need(path)) as dataset:
        colour = np.dstack(list(dataset.read([1, 2, 3])))
    image = cv2.cvtColor(colour, cv2.COLOR_RGB2GRAY)
    method = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    return cv2.resize(image, None, fx=scale, fy=scale, interpolation=method)


def farmland(rng, side=400):
    """Synthetic soil or crop, with rows and a few tracks."""
    squared = np.fft.fftfreq(side)[:, None] ** 2 + np.fft.rfftfreq(side) ** 2
    lens = rng.choice([0, rng.uniform(2, 12), rng.uniform(2, 12)])
    falling = (squared + 1e-5) ** -rng.uniform(0.15, 0.7) * np.exp(-squared * lens)
    soil = np.fft.irfft2(np.fft.rfft2(rng.normal(size=(side, side))) * falling)
    heading = rng.choice([0, np.pi / 2, *rng.uniform(0, np.pi, 3)]) + rng.normal(0, 0.03)
    y, x = np.mgrid[:side, :side]
    across = x * np.cos(heading) + y * np.sin(heading)
    steps = np.arange(-2 * side, 2 * side)
    rows = rng.normal(size=steps.size) + rng.uniform(0, 1.5) * np.sin(steps * rng.uniform(0.4, 2))
    rows += rng.uniform(0, 6) * np.isin(steps % rng.integers(50, 130), (0, 1, 9, 10))
    ground = soil / soil.std() + max(rng.uniform(-0.3, 0.8), 0) * np.interp(across, steps, rows)
    return (rng.uniform(90, 170) + 2 ** rng.uniform(0.6, 5) * ground).clip(1, 254).astype("uint8")


def imagery():
    """Stacks of images of one size. Each is drawn as often as the next. None is farmland."""
    stacks = [grey(DATA / "vienna/ortho.tif", scale)[None] for scale in (1, 1, 1.4)]
    frames = sorted(need(DATA / "strasbourg").rglob("*.jpg"))
    stacks += [grey(frame, 0.3)[None] for frame in frames[:2]]
    stacks.append(grey(DATA / "tiles/water_town_ycbcr.tif")[None])
    for pattern in ("naip/*2016*", "naip/*2018*", "naip/*2020*", "clear/HARV*", "clear/OSBS*"):
        stacks.append(np.array([grey(path)[:390, :390] for path in sorted(DATA.glob(pattern))]))
    stacks += [grey(path)[None] for path in sorted(DATA.glob("drone/**/*.tif"))[1:3]]
    return [*stacks, None, None, None]


def size_of(faulty, rng):
    if not faulty:
        return rng.uniform(0, 1.5)
    return rng.uniform(*[(3.2, 5), (3.2, 7), (6, 14), (6, 40)][rng.integers(4)])


def examples(seed):
    """Features of long and short stretches, and whether each is off."""
    cv2.setNumThreads(1)
    rng = np.random.default_rng(seed)
    stacks = imagery()
    features, labels = [], []
    for number in range(SEAMS // SHARES):
        stack = stacks[rng.integers(len(stacks))]
        faulty = number % 2
        images = farmland(rng)[None] if stack is None else stack
        signs = plant(images, size_of(faulty, rng), rng, varied=number % 6 > 1).signs
        cut = rng.integers(1, 4)
        for pieces in (signs, signs[:cut], signs[cut:], signs[2 : rng.integers(5, PIECES)]):
            features.append(features_of(pooled(pieces)).astype("float16"))
            labels.append(faulty)
    return np.array(features), np.array(labels)


def hard_examples(seed):
    """The same of seams that are far off, or off along a part."""
    cv2.setNumThreads(1)
    rng = np.random.default_rng(seed)
    stacks = imagery()
    features, labels = [], []
    for number in range(HARD_SEAMS):
        stack = stacks[rng.integers(len(stacks))]
        images = farmland(rng)[None] if stack is None else stack
        partly = number % 3 == 0
        size_px = rng.uniform(6 if partly else FAR_PX, 70 if partly else 120)
        off = range(rng.integers(4, 6) if partly else PIECES)
        signs = plant(images, size_px, rng, varied=number % 2, off=off).signs
        last = (signs[5:], not partly)
        for pieces, faulty in ((signs, True), (signs[:3], True), (signs[1:7], True), last):
            features.append(features_of(pooled(pieces)).astype("float16"))
            labels.append(int(faulty))
    return np.array(features), np.array(labels)


def gradients(weights, inputs, labels):
    """Of the cross-entropy, by back-propagation."""
    seen = [inputs.reshape(-1, inputs.shape[-1])]
    for name in LAYERS:
        values = seen[-1] @ weights[name] + weights[f"{name}_bias"]
        seen.append(values if name == "last" else np.maximum(values, 0))
    by_place = seen.pop().reshape(len(labels), -1)
    odds = np.logaddexp.reduce(by_place, axis=1, keepdims=True)
    error = (1 + np.tanh(odds / 2)) / 2 - labels[:, None]
    back = (error * np.exp(by_place - odds) / len(labels)).reshape(-1, 1).astype("float32")
    found = {}
    for name in reversed(LAYERS):
        below = seen.pop()
        found[name], found[f"{name}_bias"] = below.T @ back, back.sum(axis=0)
        if seen:
            back = back @ weights[name].T * (below > 0)
    return found


def fit(features, labels, rng):
    """AdamW, with a rate that falls to nothing."""
    some = features[::7].astype("float32")
    mean, scale = some.mean(axis=(0, 1)), some.std(axis=(0, 1)) + 1e-3
    weights, width = {}, len(mean)
    for name, size in LAYERS.items():
        weights[name] = rng.normal(0, width**-0.5, (width, size)).astype("float32")
        weights[f"{name}_bias"] = np.zeros(size, "float32")
        width = size
    drift, spread = dict.fromkeys(weights, 0.0), dict.fromkeys(weights, 0.0)
    steps = EPOCHS * len(labels) // BATCH
    for step in range(1, steps + 1):
        batch = rng.integers(len(labels), size=BATCH)
        jitter = JITTER * rng.standard_normal((BATCH, 1, len(mean)), "float32")
        inputs = (features[batch] - mean) / scale + jitter
        rate = RATE * (1 - step / steps)
        for name, slope in gradients(weights, inputs, labels[batch]).items():
            drift[name] = 0.9 * drift[name] + 0.1 * slope
            spread[name] = 0.99 * spread[name] + 0.01 * slope**2
            move = drift[name] / (np.sqrt(spread[name] / (1 - 0.99**step)) + 1e-8)
            weights[name] -= rate * (move + DECAY * weights[name] * (name in LAYERS))
    return weights | {"mean": mean, "scale": scale}


def main():
    kept = WORK / "seam-examples.npz"  # delete it after a change to the features
    if not kept.exists():
        kept.parent.mkdir(parents=True, exist_ok=True)
        with ProcessPoolExecutor(SHARES) as pool:
            jobs = [pool.submit(examples, seed) for seed in range(SHARES)]
            jobs.append(pool.submit(hard_examples, SHARES))
            shares = zip(*(job.result() for job in jobs), strict=True)
            np.savez(kept, *map(np.concatenate, shares))
    np.savez(WEIGHTS, **fit(*np.load(kept).values(), np.random.default_rng(0)))


if __name__ == "__main__":
    main()
