"""The coarse search, which says round which offsets the cells of a window are matched."""

import cv2
import numpy as np
from scipy import fft

from qc.measure.reference.surfaces import (
    CELL,
    SEARCH,
    Flags,
    Offset,
    correlate,
    cut,
    peaks_of,
    squares,
    standardised,
)
from qc.measure.reference.texture import Floats, reduced, texture_of

_REDUCTION = 4
_SMALL_REDUCTION = 2
_SMALL_PX = 768  # a window with a shorter side keeps too little detail at the full reduction
_LEAST_WHOLE_HEIGHT = 7.0  # standard deviations. Chance gives 5 among all shifts of a window.
_LEAST_PART_HEIGHT = 5.0
_MOST_RIVAL = 0.75
_SAFE_PX = SEARCH - 8  # a coarse shift this near an offset is well within its fine search
_MOST_WHOLE_OFFSETS = 3
_MOST_OFFSETS = 6


def offsets_to_try(ours: Floats, theirs: Floats, margin: int, stride: int) -> dict[Offset, Flags]:
    """Each offset with the cells that it concerns. `theirs` is larger by a margin all round."""
    reduction = _SMALL_REDUCTION if min(ours.shape) < _SMALL_PX else _REDUCTION
    our_detail = texture_of(reduced(ours, reduction)).detail
    their_detail = texture_of(reduced(theirs, reduction)).detail
    lattice = squares(ours, CELL, stride).shape[:2]

    offsets = {(margin, margin): np.ones(lattice, bool)}
    wholes = _whole_offsets(our_detail, their_detail)
    centre = wholes[0] if wholes else (margin // reduction, margin // reduction)
    for right, down in wholes:
        offset = right * reduction, down * reduction
        if not _is_near(offset, (margin, margin), _SAFE_PX):
            offsets[offset] = np.ones(lattice, bool)

    everywhere = list(offsets)
    for (right, down), (left, top) in _part_offsets(our_detail, their_detail, centre):
        offset = right * reduction, down * reduction
        known = next((own for own in offsets if _is_near(offset, own, _SAFE_PX)), offset)
        if known in everywhere or (known not in offsets and len(offsets) == _MOST_OFFSETS):
            continue
        # The part, and as much again all round it, where the coarse match was mixed.
        rows = _cells_between((top - CELL) * reduction, (top + 2 * CELL) * reduction, stride)
        columns = _cells_between((left - CELL) * reduction, (left + 2 * CELL) * reduction, stride)
        offsets.setdefault(known, np.zeros(lattice, bool))[rows, columns] = True
    return offsets


def _is_near(first: Offset, second: Offset, reach: int) -> bool:
    return max(abs(first[0] - second[0]), abs(first[1] - second[1])) <= reach


def _cells_between(start_px: int, end_px: int, stride: int) -> slice:
    return slice(max(start_px, 0) // stride, end_px // stride)


def _whole_offsets(ours: Floats, theirs: Floats) -> list[Offset]:
    """The shift of a window by up to half its size, and of any large part that lies far off."""
    rows, columns = (fft.next_fast_len(side * 3 // 2, real=True) for side in theirs.shape)
    spectrum = fft.rfft2(theirs, (rows, columns)) * fft.rfft2(ours, (rows, columns)).conj()
    # The transform is cyclic. Rolled, it has the shifts to the left and up before the others.
    up = (rows - theirs.shape[0] + ours.shape[0]) // 2
    left = (columns - theirs.shape[1] + ours.shape[1]) // 2
    surface = np.roll(fft.irfft2(spectrum, (rows, columns)), (up, left), axis=(0, 1))
    least = _LEAST_WHOLE_HEIGHT * surface.std()
    rest = surface.copy()
    found: list[Offset] = []
    for _ in range(_MOST_WHOLE_OFFSETS):
        _, top, _, (x, y) = cv2.minMaxLoc(rest)
        # A straight road gives a ridge, with further tops all along it.
        around = cut(surface, (x, y), (1, 1), _SAFE_PX // 2)
        if top <= least or (found and peaks_of(around[None]).rival[0] > _MOST_RIVAL):
            break
        found.append((x - left, y - up))
        # What lies nearer is within the search of the parts.
        rest[max(y - _SAFE_PX, 0) : y + _SAFE_PX, max(x - _SAFE_PX, 0) : x + _SAFE_PX] = 0
    return found


def _part_offsets(ours: Floats, theirs: Floats, centre: Offset) -> list[tuple[Offset, Offset]]:
    """The offset and the corner of each part that matches on its own, the clearest first."""
    if min(ours.shape) < CELL:
        return []
    stride = CELL // 2 if min(ours.shape) < 4 * CELL else CELL
    lattice = squares(ours, CELL, stride).shape[:2]
    surfaces = correlate(ours, theirs, centre, stride, np.ones(lattice, bool))
    peaks = peaks_of(standardised(surfaces.reshape(-1, *surfaces.shape[2:])))
    found = []
    for index in np.argsort(-peaks.height).tolist():
        if peaks.height[index] >= _LEAST_PART_HEIGHT and peaks.rival[index] <= _MOST_RIVAL:
            row, column = divmod(index, lattice[1])
            offset = centre[0] + round(peaks.right[index]), centre[1] + round(peaks.down[index])
            found.append((offset, (column * stride, row * stride)))
    return found
