"""Places at which to survey check points: at random, and spread evenly over the inspected tiles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray

from qc.measure.pictures.ground import Square, from_tiles
from qc.measure.pictures.panel import WHITE, YELLOW, Panel, side_by_side
from qc.runtime.workers import Workers
from rules.evidence.tile import TileEvidence

Spots = NDArray[np.float64]  # rows of easting and northing

_SPOTS_PER_PLACE = 60  # random spots, which are then dealt into parts of equal ground
_TRIES = 12  # spots in a part, of which the first with image is taken
_CLOSE_PX = 240
_WIDE_STEP = 4  # the wide picture has every so many pixels
_PANEL_PX = 360
_RING_SHARE = 0.4  # of the close picture's side: the radius within which to choose a feature
_MIDDLE = np.s_[_CLOSE_PX // 2 - 4 : _CLOSE_PX // 2 + 4, _CLOSE_PX // 2 - 4 : _CLOSE_PX // 2 + 4]
_ANY_DEPTH = 16  # a panel stretches whatever it gets


@dataclass(frozen=True)
class Proposal:
    """A place to go, in the lot's CRS, and its picture from afar and close up."""

    tile: str
    position: tuple[float, float]
    radius_m: float
    jpeg: bytes


@dataclass(frozen=True)
class SurveyGround:
    """Where points are wanted, and the tiles that show it."""

    wanted: shapely.Geometry
    tiles: Sequence[TileEvidence]  # all that have a place
    root: Path


def propose(
    ground: SurveyGround, count: int, seed: Sequence[int], workers: Workers
) -> list[Proposal]:
    """One place in each of `count` equal parts of the ground. A part without image has none."""
    random = np.random.default_rng(seed)
    spots = _random_spots(ground.wanted, _SPOTS_PER_PLACE * count, random)
    if len(spots) < count:
        return []
    frames = shapely.STRtree([tile.footprint for tile in ground.tiles])
    parts = [random.permutation(part)[:_TRIES] for part in _equal_parts(spots, count)]
    found = workers.run(partial(_first_with_image, part, ground, frames) for part in parts)
    return [proposal for proposal in found if proposal]


def _random_spots(ground: shapely.Geometry, count: int, random: np.random.Generator) -> Spots:
    """Evenly likely on all of some ground, which may be a few tiles far apart."""
    pieces = [piece for piece in shapely.get_parts(ground) if piece.area]
    if not pieces:
        return np.zeros((0, 2))
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(pieces))
    areas = shapely.area(triangles)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    chosen = corners[random.choice(len(areas), count, p=areas / areas.sum())]
    weights = random.dirichlet((1, 1, 1), count)
    return np.asarray((chosen * weights[..., None]).sum(axis=1))


def _equal_parts(spots: Spots, count: int) -> list[Spots]:
    """Halve along the longer side, again and again."""
    if count == 1:
        return [spots]
    ordered = spots[np.argsort(spots[:, np.ptp(spots, axis=0).argmax()])]
    fewer = count // 2
    cut = len(spots) * fewer // count
    return _equal_parts(ordered[:cut], fewer) + _equal_parts(ordered[cut:], count - fewer)


def _first_with_image(
    spots: Spots, ground: SurveyGround, frames: shapely.STRtree
) -> Proposal | None:
    def panel_of(square: Square) -> tuple[Panel, bool]:
        near = [ground.tiles[index] for index in sorted(frames.query(square.outline))]
        colours = from_tiles(square, near, ground.root, _ANY_DEPTH)
        middle = colours[_MIDDLE]
        is_image = bool(np.isfinite(middle).all() and np.ptp(middle, axis=(0, 1)).any())
        return Panel(colours, square, _PANEL_PX), is_image

    for east, north in spots.tolist():
        tile = ground.tiles[frames.nearest(shapely.Point(east, north))]
        close, is_image = panel_of(Square((east, north), _CLOSE_PX, tile.pixel_span))
        if not is_image:
            continue
        wide, _ = panel_of(Square((east, north), _CLOSE_PX, _WIDE_STEP * tile.pixel_span))
        for panel, step in (wide, _WIDE_STEP), (close, 1):
            panel.pixels[~panel.imaged] = WHITE  # the sheets are printed
            panel.ring(panel.at((east, north)), YELLOW, round(_RING_SHARE * _PANEL_PX / step))
        radius_m = _RING_SHARE * _CLOSE_PX * max(tile.header.pixel_size_m or [0])
        return Proposal(tile.name, (east, north), radius_m, side_by_side([wide, close]))
    return None
