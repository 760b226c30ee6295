"""The shift between two images round a point. Several patches must agree on it."""

import math
from collections.abc import Callable

import numpy as np

from qc.engine.grid import Coordinates
from qc.formats.pixels import Pixels
from qc.measure.imagery import square_about
from qc.measure.matching import SEARCH, SIDE, match

Pair = tuple[float, float]
Grey = Callable[[Coordinates, Coordinates], Pixels]

AROUND_PX = 3 * SIDE

# Rows and columns of the patches, the middle one first. They do not overlap.
_PATCHES = ((1, 1), (0, 1), (1, 0), (1, 2), (2, 1), (0, 0), (0, 2), (2, 0), (2, 2))
_AGREEMENT_PX = 2.5
_FEWEST = 2  # patches that agree. One alone may be a roof, or a false match.
_ENOUGH = 3


def shift_round(
    point: Pair, tiles: Grey, witness: Grey, span: float, coarser: tuple[int, ...]
) -> Pair | None:
    """How far east and north of the witness the tiles show the ground, in the CRS's units.

    Where nothing matches, the search is widened by each of the `coarser` factors in turn.
    """
    ground = witness(*square_about(*point, AROUND_PX, span))
    if shift := _agreed(point, tiles, ground, span, (0, 0)):
        return shift
    for factor in coarser:
        step = factor * span
        patch = witness(*square_about(*point, SIDE, step))
        if np.isnan(patch).any():
            break
        if found := match(patch, tiles(*square_about(*point, SIDE + 2 * SEARCH, step))):
            right, down = found
            if math.hypot(right, down) * factor < SEARCH / 2:
                break  # the fine search has looked there
            return _agreed(point, tiles, ground, span, (right * step, -down * step))
    return None


def _agreed(point: Pair, tiles: Grey, ground: Pixels, span: float, guess: Pair) -> Pair | None:
    """The shift that most patches agree on, searching round a guess."""
    east, north = np.add(point, guess)
    scene = tiles(*square_about(east, north, AROUND_PX + 2 * SEARCH, span))
    matches: list[Pair] = []
    agreeing: list[Pair] = []
    for row, column in _PATCHES:
        top = row * SIDE
        left = column * SIDE
        patch = ground[top : top + SIDE, left : left + SIDE]
        near = scene[top : top + SIDE + 2 * SEARCH, left : left + SIDE + 2 * SEARCH]
        if found := match(patch, near):
            matches.append(found)
            agreeing = max((_near(own, matches) for own in matches), key=len)
        if len(agreeing) >= _ENOUGH:
            break
    if len(agreeing) < _FEWEST:
        return None
    right, down = np.median(agreeing, axis=0).tolist()
    return guess[0] + right * span, guess[1] - down * span


def _near(one: Pair, matches: list[Pair]) -> list[Pair]:
    return [other for other in matches if math.dist(one, other) <= _AGREEMENT_PX]
