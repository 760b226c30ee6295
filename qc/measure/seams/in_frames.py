"""The offset at a seam, from the frames on its two sides.

It has three parts: the mosaic on the left against its frame, that frame against the other, and the
other against the mosaic on the right. Frames that agree do not clear a mosaic that does not follow
them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from qc.engine.grid import Coordinates
from qc.engine.sources import Source
from qc.measure import matching
from qc.measure.imagery import Imagery
from qc.measure.seams.borders import Border, sources_beside
from qc.measure.seams.course import Piece
from qc.measure.seams.patches import Mosaic
from rules.evidence.seams import Station

_NEAR_PX = 4  # from the seam to the two points that tell which frames meet there
# Where the frames are matched, in pixels to the right of the seam. A seam at the very edge of one
# frame is measured a little way inside the overlap.
_BETWEEN_PX = (0, 40, -40)
_BESIDE_PX = (44, 24)  # the same for the mosaic: clear of the feather, if there is room
_COARSER = 4  # the pixels of a second, wider search
# Most matches are near, and so good that no wider search could better them.
_QUICK_SEARCH_PX = 5
_SAME_PICTURE_SCORE = 0.75
_DECIMALS = 3

# A roof, a crown or a parked car lies apart in two frames along the line between their nadirs.
_LEAN_SLACK_PX = 3
_LEAN_SLACK_SHARE = 0.3
_LEAST_BASE_SHARE = 0.05  # of the flying height


@dataclass(frozen=True)
class _Match:
    """How far east and north, in pixels, a second image shows what a first one does."""

    shift: Coordinates | None = None
    tried: bool = False  # both have image there
    adrift_px: float | None = None  # of a match through both frames


@dataclass(frozen=True)
class FrameMatcher:
    """A mosaic and its frames. With `guessed`, the real seams may lie anywhere in the overlap."""

    mosaic: Mosaic
    frames: Imagery
    guessed: bool

    def pair_at(self, border: Border, piece: Piece) -> tuple[int, int] | None:
        """The frames on the left and on the right of a piece."""
        sources = self.frames.sources
        middle = np.array(piece.middle)
        aside = self._to_the_right(piece) * _NEAR_PX
        left = shapely.Point(middle - aside)
        right = shapely.Point(middle + aside)
        pair = sources_beside(border, left, right, sources)
        if pair is None or _base(sources, pair).dot(aside) <= 0:
            return pair
        return pair[1], pair[0]

    def station(self, piece: Piece, pair: tuple[int, int] | None) -> Station:
        """It is `broken` where the frames match each other, and the mosaic matches neither."""
        middle = np.array(piece.middle)
        aside = self._to_the_right(piece)
        between = pair and self._between(pair, middle, aside)
        if pair is None or between is None:
            return Station(piece.middle, piece.along_px, None)

        near = [[middle + side * far * aside for far in _BESIDE_PX] for side in (-1, 1)]
        whole = self._through(pair, between, near)
        if whole.shift is None:
            return Station(piece.middle, piece.along_px, None, broken=whole.tried)
        offsets = [whole.shift]
        if self.guessed:
            nadirs = [np.array(self.frames.sources[own].nadir) for own in pair]
            inside = [[(middle + 2 * nadir) / 3, (2 * middle + nadir) / 3] for nadir in nadirs]
            far = self._through(pair, between, inside).shift
            offsets += [between] if far is None else [between, far]
        offset = max(offsets, key=lambda own: np.hypot(*own))
        east, north = offset.round(_DECIMALS).tolist()
        leaning = _is_lean(offset, between, self.frames.sources, pair)
        return Station(
            piece.middle, piece.along_px, (east, north), leaning=leaning, adrift_px=whole.adrift_px
        )

    def _to_the_right(self, piece: Piece) -> Coordinates:
        east, north = piece.heading
        return np.array([north, -east]) * self.mosaic.span

    def _between(
        self, pair: tuple[int, int], middle: Coordinates, aside: Coordinates
    ) -> Coordinates | None:
        left, right = pair
        for distance in _BETWEEN_PX:
            match = self._match(left, right, middle + distance * aside)
            if match.tried:
                return match.shift
        return None

    def _through(
        self, pair: tuple[int, int], between: Coordinates, places: Sequence[Sequence[Coordinates]]
    ) -> _Match:
        """From the mosaic on the left, through the frames, to the mosaic on the right."""
        first, second = pair
        left = self._into_frame(places[0], first, second, between)
        right = self._into_frame(places[1], second, first, -between)
        if left.shift is None or right.shift is None:
            return _Match(tried=any(own.tried and own.shift is None for own in (left, right)))
        adrift_px = round(float(min(np.hypot(*left.shift), np.hypot(*right.shift))), _DECIMALS)
        return _Match(left.shift + between - right.shift, tried=True, adrift_px=adrift_px)

    def _into_frame(
        self, places: Sequence[Coordinates], own: int, other: int, to_other: Coordinates
    ) -> _Match:
        """From the mosaic to its own frame, at the first place that has both."""
        for place in places:
            match = self._match(None, own, place)
            if match.shift is not None:
                return match
            by_other = self._match(None, other, place).shift
            if by_other is not None:
                return _Match(by_other - to_other, tried=True)
            if match.tried:
                # Ground that does not even match itself is bare, and proves nothing.
                return _Match(tried=self._match(own, own, place).shift is not None)
        return _Match()

    def _match(self, first: int | None, second: int, place: Coordinates) -> _Match:
        """From a frame, or from the mosaic, to a frame. A far shift is found in coarser pixels."""
        place = self.mosaic.nearest_corner(place)
        fine = self._look(first, second, place, 1, np.zeros(2))
        if fine.shift is not None or not fine.tried:
            return fine
        rough = self._look(first, second, place, _COARSER, np.zeros(2)).shift
        if rough is None or np.abs(rough).max() < matching.SEARCH / 2:
            return fine
        return _Match(self._look(first, second, place, 1, rough.round()).shift, tried=True)

    def _look(
        self, first: int | None, second: int, place: Coordinates, scale: int, expected: Coordinates
    ) -> _Match:
        step = scale * self.mosaic.span
        imagery = self.mosaic.imagery if first is None else self.frames
        patch = imagery.square(place[0], place[1], matching.SIDE, step, only=first)
        if np.isnan(patch).any():
            return _Match()
        x, y = place + expected * self.mosaic.span
        side = matching.SIDE + 2 * matching.SEARCH
        scene = self.frames.square(x, y, side, step, only=second)
        inner = slice(matching.SEARCH, -matching.SEARCH)
        if np.isnan(scene[inner, inner]).any():
            return _Match()
        near = slice(matching.SEARCH - _QUICK_SEARCH_PX, _QUICK_SEARCH_PX - matching.SEARCH)
        found = matching.match(patch, scene[near, near], _SAME_PICTURE_SCORE)
        found = found or matching.match(patch, scene)
        if found is None:
            return _Match(tried=True)
        right, down = found
        return _Match(expected + scale * np.array([right, -down]), tried=True)


def _base(sources: Sequence[Source], pair: tuple[int, int]) -> Coordinates:
    """From the second frame's nadir to the first one's."""
    first, second = pair
    return np.subtract(sources[first].nadir, sources[second].nadir)


def _is_lean(
    offset: Coordinates, between: Coordinates, sources: Sequence[Source], pair: tuple[int, int]
) -> bool:
    """Whether something that stands above the terrain model would explain an offset."""
    base = _base(sources, pair)
    length = float(np.hypot(*base))
    if length < _LEAST_BASE_SHARE * sources[pair[0]].height_m:
        return False
    along = float(between.dot(base)) / length
    slack = max(_LEAN_SLACK_PX, _LEAN_SLACK_SHARE * along)
    return bool(along > 0 and np.hypot(*(offset - along * base / length)) <= slack)
