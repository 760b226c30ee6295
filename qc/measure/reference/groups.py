"""The shift that most cells share, and the groups of cells that depart from it."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from qc.measure.reference.texture import Floats

AGREEMENT_PX = 3.0  # matches of the same ground differ by less

_MOST_CANDIDATES = 200
_NEIGHBOUR_STRIDES = 2.5  # a group reaches across one cell without a match


def commonest(shifts: Floats) -> Floats:
    """The middle of the densest cluster of some shifts, of which there is at least one."""
    candidates = shifts[:: len(shifts) // _MOST_CANDIDATES + 1]
    close = KDTree(shifts).query_ball_point(candidates, AGREEMENT_PX / 2, return_length=True)
    return np.median(shifts[agreeing(shifts, candidates[close.argmax()])], axis=0)


def agreeing(shifts: Floats, shift: Floats) -> NDArray[np.bool_]:
    """Which of some shifts are the same as one."""
    return np.hypot(*(shifts - shift).T) < AGREEMENT_PX


def groups_of(positions: Floats, shifts: Floats, stride: int) -> list[NDArray[np.intp]]:
    """The indices of each set of neighbours whose shift changes little from one to the next."""
    count = len(positions)
    if not count:
        return []
    pairs = KDTree(positions).query_pairs(_NEIGHBOUR_STRIDES * stride, output_type="ndarray")
    first, second = pairs[agreeing(shifts[pairs[:, 0]], shifts[pairs[:, 1]])].T
    links = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    _, labels = connected_components(links, directed=False)
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
