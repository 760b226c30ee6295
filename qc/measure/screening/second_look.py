"""Weighing the marks of weather again, by the earlier orthophoto and by the neighbouring tiles."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import cv2
import numpy as np
import shapely

from qc.engine.sources import Source
from qc.formats.inside import lie_inside
from qc.formats.pixels import Pixels
from qc.measure.delivered import Delivered, opened
from qc.measure.imagery import Imagery, square_about
from rules.evidence.marks import MarkFacts
from rules.evidence.pixels import LEAST_CONFIDENCE, Candidate
from rules.evidence.tile import TileEvidence

Marks = dict[str, list[Candidate]]  # by tile

_PASSING = ("cloud", "cloud shadow")  # what is not there in another year
_TOUCHING_SHARE = 0.02  # of a tile's side
_DOUBTFUL = 0.5
_SURE = 0.9

_SAMPLES = 96  # along each side of a mark's surroundings
_MARGIN = 1.6  # the surroundings' side over the mark's
_LONGEST_LOOK_PX = 4000
_SMOOTHING_PX = 2
_LEAST_SHOWN = 0.7  # of the surroundings, in both
_SAME_GROUND = 0.8  # a correlation
_OTHER_GROUND = 0.3
_ON_GROUND = 0.3  # the confidence of a mark that the reference shows too


def weigh_marks(delivered: Delivered, reference: Sequence[Source]) -> MarkFacts:
    """The marks of the tiles that have any of weather."""
    tiles = [
        tile
        for tile in delivered.tiles
        if any(mark.kind in _PASSING for mark in tile.pixels.candidates)
    ]
    marks = {tile.name: list(tile.pixels.candidates) for tile in tiles}
    _raise_continued(tiles, marks)
    if reference and tiles:
        _hold_against(reference, delivered, tiles, marks)
    return MarkFacts(weighed_marks={name: tuple(own) for name, own in marks.items()})


def _raise_continued(tiles: Sequence[TileEvidence], marks: Marks) -> None:
    """A doubtful mark counts if it continues a confident one in the next tile."""
    placed = [
        (tile, number, tile.on_ground(mark.outline))
        for tile in tiles
        for number, mark in enumerate(marks[tile.name])
        if mark.kind in _PASSING
    ]
    tree = shapely.STRtree([outline for *_, outline in placed])
    for tile, number, outline in placed:
        mark = tile.pixels.candidates[number]
        if not _DOUBTFUL <= mark.confidence < LEAST_CONFIDENCE:
            continue
        reach = _TOUCHING_SHARE * max(tile.header.width, tile.header.height) * tile.pixel_span
        for index in tree.query(outline, "dwithin", reach):
            other_tile, other_number, _ = placed[index]
            other = other_tile.pixels.candidates[other_number]
            if other_tile is not tile and other.kind == mark.kind and other.confidence >= _SURE:
                marks[tile.name][number] = replace(mark, confidence=LEAST_CONFIDENCE)


def _hold_against(
    reference: Sequence[Source], delivered: Delivered, tiles: Sequence[TileEvidence], marks: Marks
) -> None:
    """Sand, a roof or a dark wood is there in the reference too. Cloud and its shadow are not."""
    with (
        opened(delivered.sources, delivered.pixel_m, "bilinear") as now,
        opened(reference, delivered.pixel_m, "bilinear") as before,
    ):
        for tile in tiles:
            for number, mark in enumerate(marks[tile.name]):
                if mark.kind not in _PASSING:
                    continue
                outline = tile.on_ground(mark.outline)
                likeness = delivered.recall(
                    float | None,
                    partial(_likeness, outline, now, before, delivered.span),
                    where=outline.buffer(outline.length / 4, quad_segs=1),
                    terms=("mark", outline.wkb_hex),
                    others=reference,
                )
                marks[tile.name][number] = _reweighed(mark, likeness)


def _reweighed(mark: Candidate, likeness: float | None) -> Candidate:
    if likeness is None:
        return mark
    if likeness >= _SAME_GROUND:
        return replace(mark, confidence=min(mark.confidence, _ON_GROUND))
    if likeness <= _OTHER_GROUND:
        return replace(mark, confidence=round((1 + mark.confidence) / 2, 2))
    return mark


def _likeness(
    outline: shapely.Geometry, now: Imagery, before: Imagery, span: float
) -> float | None:
    """The correlation of the two images over a mark and round it. None if one lacks the ground."""
    west, south, east, north = outline.bounds
    side = _MARGIN * max(east - west, north - south)
    if side > _LONGEST_LOOK_PX * span:
        return None
    x, y = square_about((west + east) / 2, (south + north) / 2, _SAMPLES, side / _SAMPLES)
    first = now.grey(x, y)
    second = before.grey(x, y)
    shown = np.isfinite(first) & np.isfinite(second)
    inside = lie_inside(outline, x, y)
    if (shown & inside).sum() <= _LEAST_SHOWN * inside.sum():
        return None
    one = _smooth(first, shown)
    other = _smooth(second, shown)
    return float((one * other).sum() / np.sqrt((one**2).sum() * (other**2).sum() + 1e-9))


def _smooth(grey: Pixels, shown: Pixels) -> Pixels:
    apart = np.where(shown, grey - grey[shown].mean(), 0)
    return np.asarray(cv2.GaussianBlur(apart, (0, 0), _SMOOTHING_PX)[shown], float)
