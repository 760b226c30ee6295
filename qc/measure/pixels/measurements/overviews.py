"""Whether each overview shows what the full-size image does."""

from collections.abc import Sequence

import cv2
import numpy as np

from qc.formats.overviews import OverviewPicture
from qc.formats.pixels import Pixels
from qc.measure.pixels.measurements import ImageChunk, ImageTile
from rules.evidence.quality import OverviewFit

_MOST_CELLS = 48  # along the longer side
_LEAST_CELL_PX = 6  # of the overview, and of the thumbnail
_FEWEST_CELLS = 4
_BLENDED_PX = 2
# A cell may differ by some grey levels, and by what picking single pixels would give.
_TOLERANCE_LEVELS = 8
_TOLERANCE_ERRORS = 6
# Faint ground differs by less than that from anything, but its pattern tells.
_LEAST_PATTERN_ERRORS = 3
_LEAST_PATTERN_LEVELS = 1
_LEAST_LIKENESS = 0.5
_FEWEST_FOR_A_PATTERN = 36


def measure_chunk(chunk: ImageChunk) -> None:
    """The thumbnail is enough."""


def merge(parts: Sequence[None], tile: ImageTile) -> tuple[OverviewFit, ...]:
    """From the finest overview to the coarsest."""
    return tuple(_fit(overview, tile) for overview in tile.overviews)


def _fit(overview: OverviewPicture, tile: ImageTile) -> OverviewFit:
    header = tile.header
    longer = max(header.width, header.height)
    cell_px = max(longer / _MOST_CELLS, _LEAST_CELL_PX * max(overview.factor, tile.reduction))
    size = max(int(header.width / cell_px), 1), max(int(header.height / cell_px), 1)

    def cells(image: Pixels) -> Pixels:
        means = cv2.resize(image.astype(np.float32), size, interpolation=cv2.INTER_AREA)
        return means.reshape(*size[::-1], -1)

    # An overview blends nodata into the pixels beside it, and may hold anything under a mask.
    reach = 2 * max(_BLENDED_PX * overview.factor // tile.reduction, _BLENDED_PX) + 1
    void = (~tile.imaged).view(np.uint8)
    by_value = header.nodata is not None and not (header.has_mask or header.bands.alpha)
    kind = cv2.MORPH_GRADIENT if by_value else cv2.MORPH_DILATE
    compared = cells(cv2.morphologyEx(void, kind, np.ones((reach, reach), np.uint8)))[..., 0] == 0
    if compared.sum() < _FEWEST_CELLS:
        return OverviewFit(overview.factor, overview.external, None)
    thumbnail = tile.thumbnail.astype(np.float32) * tile.scale
    picture = overview.means.astype(np.float32) * tile.scale
    own = cells(thumbnail)
    shown = cells(picture)
    spread = np.sqrt(np.maximum(cells(thumbnail**2) - own**2, 0))
    errors = spread * max(overview.factor, tile.reduction) / cell_px
    unlike = (np.abs(shown - own) > _TOLERANCE_LEVELS + _TOLERANCE_ERRORS * errors).any(axis=2)
    rest = compared & ~unlike
    if rest.any() and _is_other_pattern(own[rest], shown[rest], errors[rest]):
        unlike[:] = True
    unlike &= compared
    percent = round(100 * float(unlike.sum() / compared.sum()), 2)
    if not percent:
        return OverviewFit(overview.factor, overview.external, percent)
    x, y, columns, rows = cv2.boundingRect(unlike.view(np.uint8))
    across = header.width / size[0]
    down = header.height / size[1]
    box = (
        round(x * across),
        round(y * down),
        round((x + columns) * across),
        round((y + rows) * down),
    )
    return OverviewFit(overview.factor, overview.external, percent, box)


def _is_other_pattern(own: Pixels, shown: Pixels, errors: Pixels) -> bool:
    first = own.mean(axis=1) - own.mean()
    second = shown.mean(axis=1) - shown.mean()
    least = max(_LEAST_PATTERN_ERRORS * float(errors.mean()), _LEAST_PATTERN_LEVELS)
    if first.size < _FEWEST_FOR_A_PATTERN or first.std() < least:
        return False
    return bool((first * second).mean() <= _LEAST_LIKENESS * first.std() * second.std())
