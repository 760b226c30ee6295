"""The odds that a stretch of a seam is off, from its profiles and its echoes.

A small network weighs them. It was fitted on synthetic seams in real imagery, two in five of them
sound, by `python -m benchmarks.fit_seams`. On ground that could not show a fault, it gives those
odds.
"""

from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from qc.formats.pixels import Pixels
from qc.measure.seams.pooling import MOST_BESIDE_PX, Pooled
from qc.measure.seams.profiles import REACH

WEIGHTS = Path(__file__).with_name("weights.npz")
_RINGS = (0, 1, 2, 3, 4, 6, 8, 11, 15, 21, 29, REACH - MOST_BESIDE_PX + 1)  # from the cut, in px
_SIDE_PX = 20  # the ground on which the two sides are compared
_STRONGEST_SCORE = 10


def log_odds(stretch: Pooled) -> float:
    """Above 0 where a fault is likelier than none."""
    weights = _weights()
    values = (features_of(stretch) - weights["mean"]) / weights["scale"]
    for layer in ("first", "second", "last"):
        # Not a matrix product, whose threads would spin on a busy machine.
        values = np.einsum("ci,io->co", values, weights[layer]) + weights[f"{layer}_bias"]
        if layer != "last":
            values = np.maximum(values, 0)
    return float(np.logaddexp.reduce(values[:, 0]))


def features_of(stretch: Pooled) -> Pixels:
    """One row for each place beside the seamline at which the cut may lie."""
    profile = stretch.profiles.mean(axis=0)
    levels = profile.mean(axis=1)
    relative = profile - levels[:, None]
    by_ring = np.einsum("md,crd->crm", relative, _rings())
    by_ring[:, -1] = np.abs(by_ring[:, -1])  # which side is the rougher makes no difference
    scores = np.array([*stretch.echo_scores, stretch.slip.score])
    common = np.concatenate(
        [
            levels,
            np.log(np.abs(np.diff(profile)).mean(axis=1) + 1e-3),
            _sharpest_cuts(stretch.profiles),
            scores.clip(0, _STRONGEST_SCORE),
            [len(stretch.profiles) ** -0.5],
        ]
    )
    places = len(by_ring)
    return np.hstack([by_ring.reshape(places, -1), np.tile(common, (places, 1))]).astype(np.float32)


def _sharpest_cuts(profiles: Pixels) -> Pixels:
    """Each piece's highest spike near the line, over those farther off. A cut may wander."""
    spikes = profiles[..., 3:-3] - (profiles[..., :-6] + profiles[..., 6:]) / 2
    left, near, right = np.split(
        spikes, [REACH - 3 - MOST_BESIDE_PX, REACH - 2 + MOST_BESIDE_PX], 2
    )
    usual = (left.max(axis=2) + right.max(axis=2)) / 2
    return (near.max(axis=2) - usual).mean(axis=0)


@cache
def _rings() -> Pixels:
    """Weights by place, ring and row. The last ring is one side less the other."""
    places = np.arange(-MOST_BESIDE_PX, MOST_BESIDE_PX + 1)
    away = np.arange(-REACH, REACH + 1) - places[:, None]
    rings = [(np.abs(away) >= near) & (np.abs(away) < far) for near, far in pairwise(_RINGS)]
    sides = np.sign(away) * (np.abs(away) <= _SIDE_PX)
    weights = np.stack([*rings, sides], axis=1).astype(np.float32)
    return weights / np.abs(weights).sum(axis=2, keepdims=True)


@cache
def _weights() -> Mapping[str, Pixels]:
    with np.load(WEIGHTS) as stored:
        return dict(stored)
