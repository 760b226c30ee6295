"""Matching one window of a tile against the reference, cell by cell."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from qc.measure.reference.coarse import offsets_to_try
from qc.measure.reference.lean import SAME_VIEW, Pair
from qc.measure.reference.surfaces import (
    CELL,
    Flags,
    Offset,
    correlate,
    cut,
    height_at,
    peaks_of,
    pooled,
    squares,
    standardised,
)
from qc.measure.reference.texture import (
    ROUGHNESS_STEP,
    Floats,
    Texture,
    roughness_of,
    texture_of,
)

_LEAST_IMAGED = 0.75  # of a cell

# Chosen on leafless forest, conifers and villages, as what keeps the leaning crowns out.
_SMOOTH_PERCENTILE = 25
_EDGE_PERCENTILE = 90
_MOST_ROUGH_TO_EDGE = 0.27
_MOST_ROUGH_FIELD = 0.03  # in the logarithm of the grey value, over 4 px

_REACHES = (1, 2)  # cells are pooled 3 by 3, and failing that 5 by 5
_LEAST_HEIGHT = 5.5  # standard deviations. Chance gives 3.5 among the shifts of a surface.
_MOST_RIVAL = 0.7
_LEAST_OWN_HEIGHT = 2.0  # of a cell's own surface, where its pool peaks
_SURE_OWN_HEIGHT = 3.5  # such a cell is not tried at further offsets


@dataclass(frozen=True)
class Cells:
    """What each cell gave. Positions and shifts are in the pixels that were matched."""

    column: Floats  # of the middle
    row: Floats
    imaged: Flags  # the lot has image there
    covered: Flags  # and so has the reference
    edged: Flags  # it shows a road, a field border or another long edge
    same_view: Flags  # the two images are so alike that nothing in it can lean
    on_ground: Flags  # it matched, and on open ground
    right: Floats  # where the lot shows the ground, from the reference. NaN without a match.
    down: Floats
    own_height: Floats  # of its own surface at that shift; 0 without a match

    def __getitem__(self, which: Flags) -> Self:
        return type(self)(*(getattr(self, own.name)[which] for own in fields(self)))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """Those of several windows."""
        names = [own.name for own in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    @property
    def positions(self) -> Floats:
        """One row of column and row for each."""
        return np.column_stack([self.column, self.row])

    @property
    def shifts(self) -> Floats:
        """One row of right and down for each."""
        return np.column_stack([self.right, self.down])


def match_window(
    ours: Floats, theirs: Floats, stride: int, pixel_m: float, corner: Offset = (0, 0)
) -> Cells:
    """Match two grey images of the same ground. `theirs` may have a margin all round.

    Cells start `stride` pixels apart, and `corner` is where the window lies in its tile.
    """
    margin = (theirs.shape[0] - ours.shape[0]) // 2
    offsets = offsets_to_try(ours, theirs, margin, stride)
    lot = texture_of(ours)
    reference = texture_of(theirs)
    imaged = _mostly(lot.imaged, stride)
    rows, columns = np.indices(imaged.shape) * stride + CELL / 2
    cells = Cells(
        column=columns + corner[0],
        row=rows + corner[1],
        imaged=imaged,
        covered=imaged & _mostly(cut(reference.imaged, (margin, margin), ours.shape), stride),
        edged=np.zeros_like(imaged),
        same_view=np.zeros_like(imaged),
        on_ground=np.zeros_like(imaged),
        right=np.full(imaged.shape, np.nan),
        down=np.full(imaged.shape, np.nan),
        own_height=np.zeros(imaged.shape),
    )
    our_roughness = _roughness(lot, (0, 0), ours.shape, stride)
    for offset, concerned in offsets.items():
        wanted = concerned & imaged & _mostly(cut(reference.imaged, offset, ours.shape), stride)
        wanted &= cells.own_height < _SURE_OWN_HEIGHT
        if not wanted.any():
            continue
        their_roughness = _roughness(reference, offset, ours.shape, stride)
        edged, is_open = _kinds_of_ground(our_roughness, their_roughness)
        cells.edged[wanted & edged] = True
        surfaces = correlate(lot.detail, reference.detail, offset, stride, wanted)
        same_view = surfaces.max(axis=(2, 3)) >= SAME_VIEW
        cells.same_view[same_view] = True
        is_open |= same_view
        surfaces = standardised(surfaces)
        centre = offset[0] - margin, offset[1] - margin
        _improve(cells, surfaces, wanted & is_open, centre, on_ground=True)
        _improve(cells, surfaces, wanted, centre, on_ground=False)
    ground = cells[cells.on_ground]
    corners = ground.positions - corner - CELL / 2
    leaning = Pair(lot, reference, margin, pixel_m).leaning(corners, ground.shifts, stride)
    cells.on_ground[np.nonzero(cells.on_ground)] = ~leaning
    return cells[np.ones_like(imaged)]


def _mostly(imaged: Flags, stride: int) -> Flags:
    sparse = imaged[::ROUGHNESS_STEP, ::ROUGHNESS_STEP]
    rows, columns = squares(imaged, CELL, stride).shape[:2]
    shares = squares(sparse, CELL // ROUGHNESS_STEP, stride // ROUGHNESS_STEP).mean(axis=(2, 3))
    return shares[:rows, :columns] >= _LEAST_IMAGED


def _roughness(
    texture: Texture, offset: Offset, shape: tuple[int, ...], stride: int
) -> tuple[Floats, Floats]:
    """How rough the smoother part of each cell is, and that as a share of its strongest edges."""
    tone = cut(texture.tone, offset, shape)
    rows, columns = squares(tone, CELL, stride).shape[:2]

    def percentile(values: Floats, percent: int) -> Floats:
        cells = squares(values, CELL // ROUGHNESS_STEP, stride // ROUGHNESS_STEP)[:rows, :columns]
        ordered = np.sort(cells.reshape(rows, columns, -1))
        return ordered[..., ordered.shape[-1] * percent // 100]

    weakest, whole = roughness_of(tone)
    rough = percentile(weakest, _SMOOTH_PERCENTILE)
    edges = percentile(whole, _EDGE_PERCENTILE)
    return rough, np.divide(rough, edges, out=np.ones_like(rough), where=edges > 0)


def _kinds_of_ground(
    ours: tuple[Floats, Floats], theirs: tuple[Floats, Floats]
) -> tuple[Flags, Flags]:
    """The cells with long edges, and the open ones: those, and smooth fields."""
    our_rough, our_share = ours
    their_rough, their_share = theirs
    edged = (our_share + their_share) / 2 <= _MOST_ROUGH_TO_EDGE
    smooth = np.maximum(our_rough, their_rough) <= _MOST_ROUGH_FIELD
    return edged, edged | smooth


def _improve(
    cells: Cells, surfaces: Floats, members: Flags, centre: Offset, *, on_ground: bool
) -> None:
    """Give the members the matches that their pools find, unless they have better ones."""
    for row, wanted in enumerate(members):
        waiting = wanted.copy() if on_ground else wanted & ~cells.on_ground[row]
        for reach in _REACHES:
            (columns,) = np.nonzero(waiting)
            if not len(columns):
                break
            peaks = peaks_of(standardised(pooled(surfaces, members, row, reach)[columns]))
            own = height_at(surfaces[row, columns], peaks.right, peaks.down)
            clear = (peaks.height >= _LEAST_HEIGHT) & (peaks.rival <= _MOST_RIVAL)
            waiting[columns[clear]] = False
            better = own > cells.own_height[row, columns]
            if on_ground:
                better |= ~cells.on_ground[row, columns]
            taken = clear & better & (own >= _LEAST_OWN_HEIGHT)
            at = row, columns[taken]
            cells.on_ground[at] = on_ground
            cells.right[at] = -centre[0] - peaks.right[taken]
            cells.down[at] = -centre[1] - peaks.down[taken]
            cells.own_height[at] = own[taken]
