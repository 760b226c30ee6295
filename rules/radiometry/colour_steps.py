"""The colours on the two sides of the edges that tiles share."""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from rules.evidence.lot import LotEvidence
from rules.evidence.quality import EDGE_STRETCHES
from rules.evidence.tile import TileEvidence
from rules.tile_edges import shared_edges

_OTHER_ORDERS = np.array(list(permutations(range(3)))[1:])
_FEWEST_STRETCHES = 4
_LEAST_MISFIT = 2.0  # in grey levels, for another order to be tried
_BETTER_SHARE = 0.4  # of the misfit, that the right order leaves


@dataclass(frozen=True)
class ColourStep:
    """One shared edge. Hues are each band less their mean, by stretch."""

    other: TileEvidence
    mine: NDArray[np.float64]
    theirs: NDArray[np.float64]

    @cached_property
    def levels(self) -> float:
        """The usual step in the band that steps most, brightness aside."""
        steps = np.sort(np.abs(self.mine - self.theirs).max(axis=1))
        return float(steps[len(steps) // 2])

    @cached_property
    def swapped(self) -> bool:
        """Whether the sides fit only with one side's bands in another order."""
        misfit = np.abs(self.mine - self.theirs).mean()
        if misfit < _LEAST_MISFIT:
            return False
        reordered = np.abs(self.mine[:, _OTHER_ORDERS] - self.theirs[:, None]).mean(axis=(0, 2))
        return bool(reordered.min() < _BETTER_SHARE * misfit)


def colour_steps(tile: TileEvidence, lot: LotEvidence) -> list[ColourStep]:
    """At each edge that has enough image on both sides."""
    steps = []
    for edge in lot.derived(shared_edges).get(tile.name, ()):
        mine = _edge(tile, edge.side)
        theirs = _edge(edge.other, edge.other_side)
        both = (mine[:, 0] > 0) & (theirs[:, 0] > 0)
        if both.sum() >= _FEWEST_STRETCHES:
            steps.append(ColourStep(edge.other, _hues(mine[both]), _hues(theirs[both])))
    return steps


def _edge(tile: TileEvidence, side: int) -> NDArray[np.uint8]:
    colours = tile.pixels.colours
    if colours is None:
        return np.zeros((EDGE_STRETCHES, 3), np.uint8)
    return np.frombuffer(colours.edges, np.uint8).reshape(-1, EDGE_STRETCHES, 3)[side]


def _hues(colours: NDArray[np.uint8]) -> NDArray[np.float64]:
    return np.asarray(colours - colours.sum(axis=1, keepdims=True) / 3)
