"""Vignetting, hot spot and colour balance, by least squares on the overlaps.

Where two frames show the same ground, the ratio of their values does not depend on that ground.
So the logarithm of each frame's brightness error is modelled as a sum of
- a level and a slope of its own, and
- terms that all frames share: vignetting in the image radius, and shading and a hot spot in the
  viewing direction.
Every term is drawn towards no change, which keeps a large block from drifting.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from qc.engine.grid import Coordinates, Grid
from qc.engine.previews import Preview
from qc.engine.sources import Source
from qc.formats.pixels import Pixels

_PATCH = 8  # preview cells per side of a sample, which averages misalignment away
_SAMPLES_PER_PAIR = 400
_OWN_PULL, _SHARED_PULL = (0.01, 0.04, 0.04), 0.0005  # against a weight of 1 for each overlap
_OUTLIER = 0.06
_HOT_SPOT_WIDTH = 0.25  # in sines of the viewing angle
_GAIN_RANGE = 0.4, 2.5
_GAIN_STEP = 32


@dataclass(frozen=True, eq=False)
class Gain:
    """What a source's values are multiplied by: a smooth raster, with a band for each of its."""

    grid: Grid
    values: Pixels

    def on(self, grid: Grid) -> Pixels:
        """The gain at every pixel of a grid."""
        step = max(1, min(_GAIN_STEP, int(self.grid.res / grid.res)))
        x, y = np.broadcast_arrays(*grid.nodes(step))
        across = (x / self.grid.res - self.grid.column - 0.5).astype(np.float32)
        down = (-y / self.grid.res - self.grid.row - 0.5).astype(np.float32)
        nodes = cv2.remap(
            self.values, across, down, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
        )
        return np.atleast_3d(grid.expand(nodes, step))


@dataclass(frozen=True)
class Balance:
    """The gains, and the mean grey difference in the overlaps without and with them."""

    gains: tuple[Gain, ...]
    hot_spot: tuple[float, float] | None
    difference_before: float
    difference_after: float


@dataclass(frozen=True, eq=False)
class _Patches:
    """A preview in patches, with the terms of the model at each."""

    grid: Grid
    means: Pixels
    usable: Pixels
    view: Coordinates
    own: Coordinates
    shared: Coordinates


def balance(
    previews: Sequence[Preview], pairs: Sequence[tuple[int, int]], colours: bool, shading: bool
) -> Balance | None:
    """Fit the frames' own terms (`colours`), the shared ones (`shading`), or both."""
    patches = [_patches(preview) for preview in previews]
    samples = [found for pair in pairs if (found := _samples(patches, *pair))]
    if not samples or not (colours or shading):
        return None
    index, values, own, shared, view = (
        np.concatenate([sample[part] for sample in samples], axis=1) for part in range(5)
    )
    weights = np.concatenate([np.full(s[0].shape[1], 1 / max(s[0].shape[1], 50)) for s in samples])
    ratios, count = np.log(values[0] / values[1]), len(weights)

    if not shading:  # slopes alone would bend the whole block to mimic vignetting
        own[..., 1:] = 0
    rows, columns = np.arange(count).repeat(3), 3 * index[..., None] + np.arange(3)
    first, second = (
        sparse.csr_array(
            (own[side].ravel(), (rows, columns[side].ravel())), (count, 3 * len(patches))
        )
        for side in (0, 1)
    )
    design = sparse.hstack([(first - second) * colours, (shared[0] - shared[1]) * shading]).tocsr()
    shared_pull = _SHARED_PULL * len(samples)
    pulls = np.r_[np.tile(_OWN_PULL, len(patches)), [shared_pull] * shared.shape[2]]
    hot_spot = None
    if shading and all(preview.source.frame for preview in previews):
        hot_spot = _find_hot_spot(design, pulls, weights, ratios.mean(axis=1), view)
    glow = _glow(view[0], hot_spot) - _glow(view[1], hot_spot)
    design, pulls = sparse.hstack([design, glow[:, None]]).tocsr(), np.r_[pulls, shared_pull]

    trust = weights
    for _ in range(4):  # cars, leaning roofs and moving shadows lose their weight
        solution = _solver(design, pulls, trust).solve(design.T @ (trust[:, None] * ratios))
        misfit = np.abs(ratios - design @ solution).mean(axis=1)
        trust = weights * _OUTLIER / np.maximum(misfit, _OUTLIER)

    own_terms, shared_terms = solution[: 3 * len(patches)], solution[3 * len(patches) :]
    errors = [
        p.own @ own_terms[3 * i : 3 * i + 3]
        + np.dstack([p.shared, _glow(p.view, hot_spot)]) @ shared_terms
        for i, p in enumerate(patches)
    ]
    # The block keeps its mean colour in the frames' middles, which is what a mosaic uses.
    middles = [p.usable * np.exp(-4 * (p.own[..., 1:] ** 2).sum(axis=-1)) for p in patches]
    sums = [np.tensordot(w, e, 2) for w, e in zip(middles, errors, strict=True)]
    level = np.sum(sums, axis=0) / sum(w.sum() for w in middles)
    gains = tuple(
        Gain(p.grid, np.exp(level - e).clip(*_GAIN_RANGE).astype(np.float32))
        for p, e in zip(patches, errors, strict=True)
    )
    change = np.exp(design @ solution / 2)
    before, after = (
        float(np.average(np.abs((values[0] / c - values[1] * c).mean(axis=1)), weights=weights))
        for c in (1, change)
    )
    return Balance(gains, hot_spot, before, after)


def _patches(preview: Preview) -> _Patches:
    grid = Grid.covering(preview.grid.bounds, preview.grid.res * _PATCH)
    fine = Grid(
        preview.grid.res, *(v * _PATCH for v in (grid.column, grid.row, grid.width, grid.height))
    )
    top = np.iinfo(preview.pixels.dtype).max
    layers = np.zeros((*fine.shape, preview.pixels.shape[2] + 2), np.float32)
    clipped = (preview.pixels >= 0.99 * top).any(axis=2)
    layers[preview.grid.within(fine)] = np.dstack([preview.pixels, preview.valid, clipped])
    means = layers.reshape(grid.height, _PATCH, grid.width, _PATCH, -1).mean(axis=(1, 3))
    usable = (means[..., -2] == 1) & (means[..., -1] < 0.1) & (means[..., :-2].min(axis=2) > 4)

    source, (x, y) = preview.source, np.broadcast_arrays(*grid.centres())
    u, v = source.view(x, y)
    u, v = np.array([u, v]) / np.sqrt(1 + u * u + v * v)  # sines stay bounded in oblique frames
    (east, north), half = source.footprint.centroid.coords[0], source.footprint.area**0.5 / 2
    own = np.dstack([np.ones_like(x), (x - east) / half, (y - north) / half])
    r2 = _image_radius(source, x, y, own) ** 2
    terms = [r2, r2 * r2, u, v, u * u - v * v, u * v]
    return _Patches(grid, means[..., :-2], usable, np.dstack([u, v]), own, np.dstack(terms))


def _image_radius(source: Source, x: Coordinates, y: Coordinates, own: Coordinates) -> Coordinates:
    """The distance from the image's middle, 1 at its corners."""
    if source.frame is None:
        return np.hypot(own[..., 1], own[..., 2]) / 2**0.5
    (column, row), (width, height) = source.frame.project(x, y, source.ground_m), source.frame.size
    radius = 2 * np.hypot(column - width / 2, row - height / 2) / np.hypot(width, height)
    return np.minimum(np.nan_to_num(radius, nan=1.1), 1.1)


def _samples(patches: Sequence[_Patches], first: int, second: int) -> list[np.ndarray] | None:
    """Source numbers, values, own terms, shared terms and views; each for both sides."""
    sides = patches[first], patches[second]
    shared = sides[0].grid & sides[1].grid
    boxes = [shared.within(side.grid) for side in sides]
    rows, columns = np.nonzero(sides[0].usable[boxes[0]] & sides[1].usable[boxes[1]])
    if rows.size < 3:
        return None
    picks = np.linspace(0, rows.size - 1, min(rows.size, _SAMPLES_PER_PAIR)).astype(int)
    at = rows[picks], columns[picks]
    return [np.repeat([[first], [second]], picks.size, axis=1)] + [
        np.stack([getattr(side, name)[box][at] for side, box in zip(sides, boxes, strict=True)])
        for name in ("means", "own", "shared", "view")
    ]


def _solver(design: sparse.csr_array, pulls: Coordinates, weights: Coordinates) -> "splu":
    return splu((design.T @ design.multiply(weights[:, None]) + sparse.diags_array(pulls)).tocsc())


def _glow(view: Coordinates, centre: tuple[float, float] | None) -> Coordinates:
    if centre is None:
        return np.zeros(view.shape[:-1])
    distance = np.sqrt((view[..., 0] - centre[0]) ** 2 + (view[..., 1] - centre[1]) ** 2 + 0.002)
    return np.exp(-distance / _HOT_SPOT_WIDTH)


def _find_hot_spot(
    design: sparse.csr_array,
    pulls: Coordinates,
    weights: Coordinates,
    ratios: Coordinates,
    view: Coordinates,
) -> tuple[float, float] | None:
    """The viewing direction in which a bright spot explains most of what the rest leaves."""
    solver = _solver(design, pulls, weights)
    left = ratios - design @ solver.solve(design.T @ (weights * ratios))

    def explained(centre: tuple[float, float]) -> float:
        glow = _glow(view[0], centre) - _glow(view[1], centre)
        mixed = design.T @ (weights * glow)
        novel = (weights * glow) @ glow - mixed @ solver.solve(mixed) + pulls[-1]
        return float(max((weights * glow) @ left, 0) ** 2 / novel)

    best = 0.0, 0.0
    for spacing, count in ((0.3, 3), (0.1, 2), (0.033, 2)):
        offsets = (spacing * np.arange(-count, count + 1)).tolist()
        best = max(
            ((best[0] + u, best[1] + v) for u, v in product(offsets, offsets)), key=explained
        )
    return best if explained(best) > 0.03 * (weights @ left**2) else None
