"""Other imagery, matched against the tiles at the surveyed points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
import shapely

from qc.engine.grid import Coordinates
from qc.engine.sources import Source, place_ortho
from qc.formats.pixels import Pixels
from qc.measure.delivered import Delivered, opened
from qc.measure.imagery import Imagery, square_about
from qc.measure.matching import SEARCH, SIDE
from qc.measure.points.neighbourhood import AROUND_PX, Pair, shift_round
from qc.runtime.run import Run
from rules.errors import InputError
from rules.evidence.points import CheckPoint, CheckPoints
from rules.evidence.tile import TileEvidence
from rules.evidence.witnesses import ClickedPoints, Testimony, Witness, WitnessFacts

T = TypeVar("T")
Answer = tuple[bool, Pair | None, str | None]  # whether both have image, the shift, and the frame

_MOST_POINTS = 40
_STAND_INS = 12  # places for a table that has no positions
_MOST_FRAMES = 3  # at one point, those with the nearest nadirs
_SAME_PX = 1.0  # a frame that lies this near is the one that the tiles were made of
_LEAST_ROOM = 0.6  # the share of a point's neighbourhood that has image
_COARSER = (4,)
_COARSEST = (4, 16)  # reads much, so it is tried at a few points only
_FAR_EVERY = 5
_REACH_PX = max(_COARSEST) * (SIDE + SEARCH)


@dataclass(frozen=True)
class _Question:
    point: CheckPoint
    position: Pair
    tile: TileEvidence
    coarser: tuple[int, ...]


def hear_witnesses(
    delivered: Delivered,
    surveyed: CheckPoints | None,
    sources: Sequence[Source],
    reference: Sequence[Source],
    run: Run,
) -> WitnessFacts:
    """The frames and the reference, where there are any."""
    if not (delivered.tiles and surveyed and surveyed.used) or isinstance(surveyed, ClickedPoints):
        return WitnessFacts()
    testimonies = []
    if sources:
        testimonies += _Hearing("frames", sources, delivered).hear(surveyed, run)
    if reference:
        testimonies += _Hearing("reference", reference, delivered).hear(surveyed, run)
    return WitnessFacts(testimonies=tuple(testimonies))


class _Hearing:
    """One witness. The table speaks of the whole lot, so tiles outside the sample count too."""

    def __init__(self, witness: Witness, images: Sequence[Source], delivered: Delivered) -> None:
        self._witness = witness
        self._images = images
        self._delivered = delivered
        lot = delivered.pixels.tiles
        unsampled = [t for t in lot.tiles if not t.inspected and t.footprint]
        unsampled = [t for t in unsampled if t.header.bands.measurable]
        self._tiles = [*delivered.tiles, *unsampled]
        self._unsampled = [
            place_ortho(delivered.paths[tile.name], tile.header, lot.crs, outlined=False)
            for tile in unsampled
        ]
        usual_m = float(np.median([image.gsd_m for image in images]))
        self._pixel_m = max(delivered.pixel_m, float(f"{usual_m:.6g}"))
        self._span = delivered.span * self._pixel_m / delivered.pixel_m

    def hear(self, surveyed: CheckPoints, run: Run) -> list[Testimony]:
        """A testimony at each point where the witness and the tiles both have image."""
        questions = self._questions(surveyed)
        with (
            opened([*self._delivered.sources, *self._unsampled], self._pixel_m) as ours,
            opened(self._images, self._pixel_m) as theirs,
        ):
            asked = (partial(self._testimony, own, ours, theirs) for own in questions)
            return [testimony for testimony in run.workers.run(asked) if testimony]

    def _questions(self, surveyed: CheckPoints) -> list[_Question]:
        points = [point for point in surveyed.used if point.position]
        points = points or _stand_ins(surveyed, self._delivered.tiles)
        seen = shapely.STRtree([image.footprint for image in self._images])
        points = [own for own in points if seen.query(shapely.Point(own.position)).size]
        frames = shapely.STRtree([tile.footprint for tile in self._tiles])
        questions = []
        for number, point in enumerate(_spread(points, _MOST_POINTS)):
            assert point.position is not None
            tile = self._tiles[frames.nearest(shapely.Point(point.position))]
            coarser = _COARSER if number % _FAR_EVERY else _COARSEST
            questions.append(_Question(point, point.position, tile, coarser))
        return questions

    def _testimony(self, question: _Question, ours: Imagery, theirs: Imagery) -> Testimony | None:
        imaged, shift, frame = self._delivered.recall(
            Answer,
            partial(self._answer, question, ours, theirs),
            where=shapely.Point(question.position).buffer(2 * _REACH_PX * self._span, 1),
            terms=("witness", self._witness, question.position, question.coarser, self._pixel_m),
            others=[*self._images, *self._unsampled],
        )
        if not imaged:
            return None
        east_scale, north_scale = question.tile.header.metres_per_unit
        shift_m = shift and (shift[0] * east_scale, shift[1] * north_scale)
        tile = question.tile.name
        return Testimony(self._witness, question.point, tile, shift_m, self._pixel_m, frame)

    def _answer(self, question: _Question, ours: Imagery, theirs: Imagery) -> Answer:
        """Relief moves the ground in other frames than the one used, so the nearest one counts."""
        position = question.position
        tiles = partial(_grey_or_nothing, ours)
        middle = square_about(*position, SIDE // 2, self._span)
        if np.isnan(tiles(*middle)).all():
            return False, None, None
        imaged = False
        found = []
        for only in self._choices(position):
            witness = partial(theirs.grey, only=only)
            if np.isnan(witness(*middle)).any():
                continue
            imaged = True
            if shift := shift_round(position, tiles, witness, self._span, question.coarser):
                found.append((shift, None if only is None else self._images[only].id))
                if math.hypot(*shift) <= _SAME_PX * self._span:
                    break
        if found:
            shift, frame = min(found, key=lambda own: math.hypot(*own[0]))
            return True, shift, frame
        if imaged and self._witness == "frames":
            # That frames do not match counts against the lot, so they must have had the room.
            around = square_about(*position, AROUND_PX, self._span)
            imaged = bool(np.isfinite(tiles(*around)).mean() >= _LEAST_ROOM)
        return imaged, None, None

    def _choices(self, position: Pair) -> Sequence[int | None]:
        """The frames to try one by one. A reference is one image, in however many files."""
        if self._witness == "reference":
            return [None]
        spot = shapely.Point(position)
        seeing = [i for i, image in enumerate(self._images) if image.footprint.contains(spot)]
        seeing.sort(key=lambda index: math.dist(position, self._images[index].nadir))
        return seeing[:_MOST_FRAMES]


def _grey_or_nothing(tiles: Imagery, x: Coordinates, y: Coordinates) -> Pixels:
    """A damaged tile outside the sample must not end the check."""
    try:
        return tiles.grey(x, y)
    except InputError:
        return np.full(x.shape, np.nan, np.float32)


def _stand_ins(surveyed: CheckPoints, tiles: Sequence[TileEvidence]) -> list[CheckPoint]:
    """A table of residuals alone claims its mean anywhere, as in the quarters of each tile."""
    dx_m, dy_m = surveyed.residuals.mean(axis=0).tolist()
    points = []
    for tile in tiles:
        assert tile.footprint is not None
        corners = shapely.get_coordinates(tile.footprint)[:-1]
        for east, north in ((corners + corners.mean(axis=0)) / 2).tolist():
            points.append(CheckPoint(tile.name, dx_m, dy_m, east, north))
    return _spread(points, _STAND_INS)


def _spread(items: list[T], most: int) -> list[T]:
    """No more than so many, evenly over the list."""
    count = min(len(items), most)
    return [items[number * len(items) // count] for number in range(count)]
