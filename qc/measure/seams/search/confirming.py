"""A closer look at a lead, as if it were a seamline."""

from dataclasses import dataclass

import numpy as np
import shapely

from qc.formats.pixels import Pixels
from qc.measure.seams import echoes
from qc.measure.seams.course import Piece, pieces_of
from qc.measure.seams.in_mosaic import Stretch
from qc.measure.seams.patches import Patch
from qc.measure.seams.profiles import COARSE_BEND, COARSE_DETAIL, MIDDLE_DETAIL, REACH
from qc.measure.seams.search.ghosts import middle_of_blend
from qc.measure.seams.search.leads import Lead, Path
from qc.measure.seams.signs import PATCH_PX, PIECE_PX, Signs, log_of, signs_of

MARGIN_PX = PATCH_PX // 2 + 48  # of image that a lead needs about it
_FEWEST_PIECES = 3
_MOST_PIECES = 8
# A lead was chosen for looking like a seam, so it must show more than a given seamline must.
_CUT_SPIKES_AND_ODDS = ((0.4, 3.5), (0.9, -1.0))  # either pair will do
_MOST_ADDED_DETAIL = 0.4
_CUT_PX = 3  # how far a cut's spike reaches
_GHOST_ODDS = 3.0
_ECHO_SCORE = 5.5


@dataclass(frozen=True)
class Confirmed:
    """A seam whose sides do not meet."""

    path: Path
    odds: float
    offset: tuple[float, float] | None  # right and down, or the reverse


def confirmed(lead: Lead, grey: Pixels) -> Confirmed | None:
    """`grey` reaches `MARGIN_PX` beyond the lead, and is NaN where there is no image."""
    path = lead.path
    if lead.echo:
        known = np.nan_to_num(grey, nan=float(np.nanmean(grey)))
        path = middle_of_blend(echoes.evened_detail(log_of(known)), path, lead.echo)
    path = _lengthened(path)
    pieces = [piece for run in pieces_of([shapely.LineString(path)], 1) for piece in run]
    spare = max(len(pieces) - _MOST_PIECES, 0) // 2
    looked_at = (_signs(piece, grey) for piece in pieces[spare : spare + _MOST_PIECES])
    signs = [own for own in looked_at if own]
    if len(signs) < _FEWEST_PIECES:
        return None
    stretch = Stretch.of(signs)
    echo = stretch.signs.echo
    if echo.steady_score >= _ECHO_SCORE and stretch.odds >= _GHOST_ODDS:
        return Confirmed(path, stretch.odds, echo.lag)
    if lead.echo is None and _is_cut(stretch):
        return Confirmed(path, stretch.odds, None)
    return None


def _is_cut(stretch: Stretch) -> bool:
    """A cut breaks the detail across it. A roof's or a field's edge also adds detail along it."""
    profile = stretch.signs.profiles.mean(axis=0)
    profile -= np.median(profile, axis=1, keepdims=True)
    bends = profile[COARSE_BEND]
    row = REACH - _CUT_PX + int(bends[REACH - _CUT_PX : REACH + _CUT_PX + 1].argmax())
    spike = bends[row] - max(bends[row - _CUT_PX], bends[row + _CUT_PX])
    added = profile[[MIDDLE_DETAIL, COARSE_DETAIL], row - 1 : row + 2].mean()
    if added > _MOST_ADDED_DETAIL:
        return False
    return any(spike >= least and stretch.odds >= odds for least, odds in _CUT_SPIKES_AND_ODDS)


def _lengthened(path: Path) -> Path:
    """A path's points are the middles or starts of its parts, so it reaches beyond them."""
    return np.vstack([1.5 * path[0] - 0.5 * path[1], path, 1.5 * path[-1] - 0.5 * path[-2]])


def _signs(piece: Piece, grey: Pixels) -> Signs | None:
    corner = np.rint(piece.points.mean(axis=0)).astype(int) - PATCH_PX // 2
    left, top = corner
    square = grey[max(top, 0) : top + PATCH_PX, max(left, 0) : left + PATCH_PX]
    if square.shape != (PATCH_PX, PATCH_PX):
        return None
    patch = Patch(square, piece.points - corner)
    filled = patch.without_gaps()
    return None if filled is None else signs_of(filled, patch.line)


def is_long_enough(lead: Lead) -> bool:
    """Whether a lead can be confirmed at all."""
    return float(np.ptp(lead.path, axis=0).max()) >= (_FEWEST_PIECES - 0.75) * PIECE_PX
