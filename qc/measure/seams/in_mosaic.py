"""What the mosaic alone says of a seam, piece by piece.

Each piece is judged with its neighbours, in a long stretch and in a short one. The long one has
the power, and alone gives an offset. The short one finds a local break, and keeps water from
borrowing the land's evidence.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby, product

from qc.measure.seams.course import Piece
from qc.measure.seams.odds import log_odds
from qc.measure.seams.pooling import Peak, Pooled, pooled
from qc.measure.seams.signs import Signs
from rules.evidence.seams import MOSAIC_SEES_PX, Point, Station


@dataclass(frozen=True)
class _Bars:
    """What a stretch of some length must show.

    Odds are logarithms. Ground that tells nothing gives about 0.4, as most examples were faulty.
    """

    pieces: int
    stride: int  # pieces from one stretch to the next
    sound_odds: float  # at most
    broken_odds: float  # at least

    def clear(self, stretch: "Stretch") -> bool:
        """Whether a stretch is sound, on ground where a fault would have shown."""
        return stretch.odds <= self.sound_odds and stretch.signs.could_show_a_cut


_LONG = _Bars(8, stride=4, sound_odds=0.0, broken_odds=1.4)
_SHORT = _Bars(3, stride=2, sound_odds=0.5, broken_odds=2.5)
_OFFSET_SCORE = 3.8
_OFFSET_ODDS = 2.0  # an echo counts only where the stretch as a whole looks faulty
_LEAST_SHARE = 0.25  # of a stretch's mean evidence, for a piece to be given its offset
_LEAST_SHOWING = 0.7  # of a stretch's pieces
_UNSEEN_ACROSS_PX = 5  # sides that are farther apart than this show no slip
_ON_AXIS_PX = 0.5
_HALF_BLOCK_PX = 4.5
_DECIMALS = 2


@dataclass(frozen=True)
class Stretch:
    """Some pieces in a row, weighed."""

    signs: Pooled
    odds: float

    @classmethod
    def of(cls, pieces: Sequence[Signs]) -> "Stretch":
        """Pool and weigh."""
        signs = pooled(pieces)
        return cls(signs, log_odds(signs))


def stations_in_mosaic(pieces: Sequence[Piece], signs: Sequence[Signs | None]) -> list[Station]:
    """One for each piece of a line. A piece without signs is unmeasured."""
    stations: list[Station] = []
    for measured, group in groupby(zip(pieces, signs, strict=True), lambda pair: bool(pair[1])):
        run = list(group)
        if measured:
            stations += _judged([piece for piece, _ in run], [own for _, own in run if own])
        else:
            stations += [Station(piece.middle, piece.along_px, None) for piece, _ in run]
    return list(_one_way(stations))


def _judged(pieces: Sequence[Piece], signs: Sequence[Signs]) -> Iterator[Station]:
    @cache
    def stretch(first: int, count: int) -> Stretch:
        return Stretch.of(signs[first : first + count])

    def first_of(number: int, bars: _Bars) -> int:
        """Where the stretch starts that has a piece nearest to its middle."""
        first = number - number % bars.stride - (bars.pieces - bars.stride) // 2
        return max(min(first, len(pieces) - bars.pieces), 0)

    # A break in a stretch may lie in any of its pieces.
    broken: set[int] = set()
    for bars, number in product((_LONG, _SHORT), range(len(pieces))):
        first = first_of(number, bars)
        if stretch(first, bars.pieces).odds >= bars.broken_odds:
            broken.update(range(first, first + bars.pieces))

    for number, piece in enumerate(pieces):
        station = Station(piece.middle, piece.along_px, None)
        long, short = (stretch(first_of(number, bars), bars.pieces) for bars in (_LONG, _SHORT))
        offsets = list(_offsets(long, number - first_of(number, _LONG), piece))
        if offsets:
            _, offset, most_px = max(offsets)
            yield replace(station, offset_px=offset, verified_px=round(most_px, _DECIMALS))
        elif number in broken:
            yield replace(station, broken=True)
        elif _LONG.clear(long) and _SHORT.clear(short) and not long.signs.has_wide_dip:
            yield replace(station, verified_px=MOSAIC_SEES_PX)
        else:
            yield station


def _offsets(stretch: Stretch, number: int, piece: Piece) -> Iterator[tuple[float, Point, float]]:
    """Each sign's score, its offset east and north, and the most that the whole offset can be."""

    signs = stretch.signs
    if stretch.odds < _OFFSET_ODDS:
        return

    def counts(peak: Peak) -> bool:
        showing = [share >= _LEAST_SHARE for share in peak.shares]
        throughout = sum(showing) >= _LEAST_SHOWING * len(showing)
        return peak.steady_score >= _OFFSET_SCORE and throughout and showing[number]

    if counts(signs.echo) and not _may_be_blocks(signs.echo.lag):
        right, down = signs.echo.lag
        yield signs.echo.score, _rounded(right, -down), math.hypot(right, down)
    if counts(signs.slip):
        along, _ = signs.slip.lag
        offset = _rounded(*(along * piece.heading).tolist())
        yield signs.slip.score, offset, math.hypot(along, _UNSEEN_ACROSS_PX)


def _may_be_blocks(lag: Point) -> bool:
    """The JPEG blocks of a frame echo along the axes, at about half their side."""
    across, along = sorted(map(abs, lag))
    return across < _ON_AXIS_PX and along < _HALF_BLOCK_PX


def _rounded(east: float, north: float) -> Point:
    return round(east, _DECIMALS), round(north, _DECIMALS)


def _one_way(stations: Sequence[Station]) -> Iterator[Station]:
    """An echo does not tell an offset from its reverse, so each follows the one before it."""
    last = (1.0, 0.0)
    for station in stations:
        if station.offset_px is None:
            yield station
            continue
        east, north = station.offset_px
        reverse = east * last[0] + north * last[1] < 0
        last = (-east, -north) if reverse else (east, north)
        yield replace(station, offset_px=last)
