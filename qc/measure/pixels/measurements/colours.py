"""How the bands relate to each other, which tells their order.

Blue sky lights every shadow, and lit ground reflects more red than blue. The visible bands show
much the same pattern, and near-infrared another.
"""

from collections.abc import Sequence
from itertools import combinations

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.pixels import Pixels
from qc.measure.borders.edge import SIDES, facing
from qc.measure.pixels.measurements import ImageChunk, ImageTile
from qc.measure.pixels.probes import SIDE
from rules.evidence.quality import EDGE_STRETCHES, Colour, Colours

_BLACK_OFFSET = 8  # keeps the logarithm of dark pixels steady
_CELL_PX = 4  # colour is often coarser than brightness, so the squares are reduced by this
_TWIN_LEVELS = 0.4  # the RMS difference of two bands that are one, after lossy compression
_END_SHARE = 0.01  # of the cells, that give the darkest and the brightest colour
_LEAST_CONTRAST = 0.01  # of a square; it keeps flat ones from deciding


def measure_chunk(chunk: ImageChunk) -> None:
    """The tile's squares are enough."""


def merge(parts: Sequence[None], tile: ImageTile) -> Colours | None:
    """None for one band, or with too little image."""
    probes = tile.probes
    if probes is None or len(probes.bands) == 1:
        return None
    count, squares, _, _ = probes.bands.shape
    column = probes.bands.reshape(-1, SIDE)
    cells = cv2.resize(column, None, fx=1 / _CELL_PX, fy=1 / _CELL_PX, interpolation=cv2.INTER_AREA)
    bands = cells.reshape(count, squares, -1)

    levels = np.log(bands + _BLACK_OFFSET)
    first, second, third = levels[:3]
    patterns = levels - levels.mean(axis=2, keepdims=True)
    brightness = patterns[:3].mean(axis=0)
    has_fourth = count > 3 and np.ptp(bands[3], axis=1).any()
    # Lit ground is the brighter half of each square. Water has no contrast, and so little weight.
    lit = (brightness > 0) * (brightness.std(axis=1, keepdims=True) + _LEAST_CONTRAST) ** 2 + 1e-9
    shown = bands[:3].reshape(3, -1)
    by_brightness = np.argsort(shown.sum(axis=0))
    end = max(round(_END_SHARE * by_brightness.size), 1)
    return Colours(
        twins=tuple(_twins(bands)),
        variety=round(_variety(shown), 2),
        first_to_second=_unlikeness(patterns[0], patterns[1]),
        second_to_third=_unlikeness(patterns[1], patterns[2]),
        first_to_third=_unlikeness(patterns[0], patterns[2]),
        warmth=round(float(np.average(first - third, weights=lit)), 3),
        shade=round(_correlation(brightness, patterns[0] - patterns[2]), 3),
        greenness=round(float(np.mean(second - (first + third) / 2)), 3),
        darkest=_mean_colour(shown[:, by_brightness[:end]]),
        brightest=_mean_colour(shown[:, by_brightness[-end:]]),
        edges=_edges(tile).tobytes(),
        second_to_fourth=_unlikeness(patterns[1], patterns[3]) if has_fourth else None,
        fourth_fit=_fourth_fit(levels) if has_fourth else None,
    )


def _twins(bands: Pixels) -> list[tuple[int, int]]:
    pairs = combinations(range(len(bands)), 2)
    return [(a, b) for a, b in pairs if np.mean((bands[a] - bands[b]) ** 2) < _TWIN_LEVELS**2]


def _variety(shown: Pixels) -> float:
    """The spread of the colours beside the straight line that fits them best."""
    apart = shown - shown.mean(axis=1, keepdims=True, dtype=float)
    covariance = np.einsum("in,jn->ij", apart, apart) / shown.shape[1]
    return float(np.sqrt(max(np.linalg.eigvalsh(covariance)[1], 0)))


def _correlation(one: Pixels, other: Pixels) -> float:
    """Of values whose mean is 0."""
    return float((one * other).sum() / np.sqrt((one * one).sum() * (other * other).sum() + 1e-9))


def _unlikeness(one: Pixels, other: Pixels) -> float:
    return round(float(np.sqrt(1 - np.clip(_correlation(one, other), 0, 1) ** 2)), 3)


def _fourth_fit(levels: Pixels) -> float:
    """Near-infrared has other tones than the visible bands, but its edges lie where theirs do."""
    cells = levels.reshape(*levels.shape[:2], SIDE // _CELL_PX, -1)
    across = np.abs(np.diff(cells, axis=3))[:, :, 1:]
    down = np.abs(np.diff(cells, axis=2))[..., 1:]
    steps = across + down
    *visible, fourth = steps - steps.mean(axis=(2, 3), keepdims=True)
    return round(max(_correlation(own, fourth) for own in visible), 3)


def _mean_colour(cells: Pixels) -> Colour:
    first, second, third = cells.mean(axis=1, dtype=float).round(1).tolist()
    return first, second, third


def _edges(tile: ImageTile) -> NDArray[np.uint8]:
    """By side, stretch and band, on a scale that all tiles of one depth share."""
    edges = np.zeros((len(SIDES), EDGE_STRETCHES, 3), np.uint8)
    shown = np.moveaxis(tile.thumbnail[..., :3], -1, 0)
    for edge, side in zip(edges, SIDES, strict=True):
        imaged = facing(tile.imaged, side)[0]
        if imaged.size >= EDGE_STRETCHES:
            starts = np.arange(EDGE_STRETCHES) * imaged.size // EDGE_STRETCHES
            rows = np.array([facing(band, side)[0] for band in shown], np.float32)
            means = np.add.reduceat(rows, starts, axis=1) / np.diff([*starts, imaged.size])
            whole = np.logical_and.reduceat(imaged, starts)
            edge[whole] = np.rint(means.T[whole] * 255 / ((1 << tile.bits) - 1)).clip(1, 255)
    return edges
