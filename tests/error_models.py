"""Check points drawn from models of error whose true RMSE is known."""

import math
from functools import partial

import numpy as np

from rules.evidence.points import CheckPoint, residuals_of
from rules.statistics.interval import groupings_of, rmse_interval


def _points(errors, positions, tiles=None):
    names = [None] * len(errors) if tiles is None else map(str, tiles)
    rows = zip(errors.tolist(), positions.tolist(), names, strict=True)
    return tuple(CheckPoint(f"P{i}", *dxy, *at, tile) for i, (dxy, at, tile) in enumerate(rows))


def normal(n, rng, sigmas=(1, 1), shift=(0, 0)):
    errors = rng.normal(shift, sigmas, (n, 2))
    return _points(errors, rng.uniform(0, 1000, (n, 2))), math.hypot(*sigmas, *shift)


def fgi(n, rng, orientation=0.0, common=False):
    """A height error of 4 m, seen from 9000 m over 10 x 10 km (FGI, equations 1 to 4)."""
    positions = rng.uniform(-5000, 5000, (n, 2))
    errors = positions * rng.normal(0, 4, (n, 1)) / 9000
    if common:
        errors += orientation / math.sqrt(2)
    else:
        errors += rng.normal(0, orientation / math.sqrt(2), (n, 2))
    from_terrain = 4 / 9000 * math.sqrt(2 * 5000**2 / 3)
    return _points(errors, positions), math.hypot(from_terrain, orientation)


def frames(n, rng, columns, rows, between=1.0, named=True):
    """Each frame of a block has a shift of its own. The scatter within one is 1."""
    positions = rng.uniform(0, (columns, rows), (n, 2))
    frame = positions.astype(int) @ (rows, 1)
    errors = rng.normal(0, between, (columns * rows, 2))[frame] + rng.normal(0, 1, (n, 2))
    true = math.sqrt(2 + 2 * between**2)
    return _points(errors, 1000 * positions, frame if named else None), true


MODELS = {
    "Normal": normal,
    "Normal, one axis 3 times the other": partial(normal, sigmas=(3, 1)),
    "A shift of 10 times the scatter": partial(normal, shift=(10, 10)),
    "A shift as large as the scatter": partial(normal, shift=(1, 1)),
    "FGI, terrain alone": fgi,
    "FGI, with 0.67 m from the orientation": partial(fgi, orientation=0.67),
    "FGI, with a common shift of 1.2 m": partial(fgi, orientation=1.2, common=True),
    "4 frames, shifts as the scatter": partial(frames, columns=2, rows=2),
    "4 frames, shifts 3 times the scatter": partial(frames, columns=2, rows=2, between=3),
    "10 frames, shifts half the scatter": partial(frames, columns=5, rows=2, between=0.5),
    "10 frames, shifts 2 times the scatter": partial(frames, columns=5, rows=2, between=2),
    "6 frames that are not named, shifts 2 times": partial(
        frames, columns=3, rows=2, between=2, named=False
    ),
}


def coverage(model, n, rounds, rng):
    """The per cent of intervals that hold the truth, and their median upper over lower end."""
    held = 0
    widths = []
    for _ in range(rounds):
        points, true = model(n, rng)
        low, high = rmse_interval(residuals_of(points), groupings_of(points))
        held += low <= true <= high
        widths.append(high / low)
    return 100 * held / rounds, float(np.median(widths))
