"""Whether a flat area at an image's edge has the shape of a collar."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.collar import grown
from qc.formats.pixels import as_mask

Cells = NDArray[np.bool_]

CORNERS = [0, 0, -1, -1], [0, -1, 0, -1]  # as an index

# A collar runs along the image's outside for a share of its shorter side; less will do in a corner.
EDGE_SHARE = 0.25
CORNER_SHARE = 0.1
_LEAST_OUTSIDE_HULL = 0.8  # of its area. A bay or a snowfield reaches in between the image.
_STRAIGHT_CELLS = 2  # how far a straight edge may stray
_MOST_CORNERS = 12  # of a collar that reaches in between the image, as a sheet's border does

# A ruled edge. The edge of snow keeps this straight only for short stretches.
_RULER_CELLS = 1.2  # the steps of a slanting line
_LEAST_RUN_CELLS = 40
_LEAST_RULED_SHARE = 0.6  # of the edge

# Terrain makes a frame's outline wavy, but its bays stay shallow beside their length.
_MOST_BAY_DEPTH = 0.1  # the mean depth within the hull, as a share of the length along the outside
_MOST_BAY_SHARE_OF_SIDE = 0.05  # and of the image's shorter side
_MOST_SLIVER_DEPTH = 0.5  # in lengths, of a piece between two points where the image touches
_MOST_SLIVER_SHARE_OF_SIDE = 0.1

# A roof that touches a straight collar has steep sides. A notch in the collar is a wedge.
_LEAST_STRAIGHT_SHARE = 0.5  # of the collar's edge
_LEAST_ROOF_SHARE = 0.75  # of its mouth times its depth; a wedge has a half
_LEAST_ROOF_CELLS = 3  # deep

# Where the ground itself has the fill's value, an area at the edge may be more of that ground.
_MOST_LIKE_GROUND = 0.25  # such ground, as a share of the areas
_SURROUNDING_SHARE = 0.6  # of the outside. No snowfield lines so much of it and stays shallow.
_ENCLOSING_SHARE = 0.95


class Shape(Enum):
    """Of a flat area at the edge."""

    RULED = auto()
    WAVY = auto()  # as terrain makes the outline of a frame
    DEEP = auto()  # as a snowfield or a bay


class Area(NamedTuple):
    """Connected cells of one value."""

    cells: Cells
    contact: float  # with the outside, in shorter sides of the image
    in_corner: bool

    @property
    def is_long(self) -> bool:
        """Whether it follows the outside for as far as a collar does."""
        return self.contact >= (CORNER_SHARE if self.in_corner else EDGE_SHARE)


def widened(cells: Cells, steps: int) -> Cells:
    """Some cells, and those within a number of steps."""
    return grown(as_mask(cells), steps) > 0


def solid(cells: Cells) -> Cells:
    """Some cells without their specks and hairlines."""
    return widened(~widened(~cells, 1), 1)


def rim_of(cells: Cells) -> Cells:
    """The outermost cells of an overview."""
    rim = np.ones_like(cells)
    rim[1:-1, 1:-1] = False
    return rim


def joined_to(seeds: Cells, passable: Cells) -> Cells:
    """The passable cells to which a path leads from some seeds."""
    _, labels = cv2.connectedComponents(as_mask(passable))
    return np.isin(labels, labels[seeds & passable]) & passable


def areas_of(flat: Cells, outside: Cells) -> Iterator[Area]:
    """The flat areas that take a corner, or have more than a slight contact with the outside."""
    _, labels = cv2.connectedComponents(as_mask(flat))
    contacts = np.bincount(labels[outside & flat], minlength=1) / min(flat.shape)
    in_corners = set(labels[CORNERS].tolist())
    for label in sorted({*np.flatnonzero(contacts >= CORNER_SHARE).tolist(), *in_corners} - {0}):
        yield Area(labels == label, float(contacts[label]), label in in_corners)


def hull_of(image: Cells) -> Cells:
    """The convex hull of the image."""
    hull = np.zeros(image.shape, np.uint8)
    if (points := cv2.findNonZero(as_mask(solid(image)))) is not None:
        cv2.fillConvexPoly(hull, cv2.convexHull(points), (255,))
    return hull > 0


def without_roofs(area: Cells, image: Cells, hull: Cells) -> Cells:
    """A collar without the roofs and the snow of its own value that touch its straight edge."""
    front = widened(area & ~hull, 1) & hull
    if not front.any() or widened(image, _STRAIGHT_CELLS)[front].mean() < _LEAST_STRAIGHT_SHARE:
        return area
    framed = np.pad(as_mask(hull), 1)  # or else the hull would seem to go on beyond the image
    depth = cv2.distanceTransform(framed, cv2.DIST_L2, 3)[1:-1, 1:-1] - _STRAIGHT_CELLS
    pockets = area & (depth > 0)
    count, numbered = cv2.connectedComponents(as_mask(pockets))
    labels = numbered.astype(np.intp)
    sizes = np.bincount(labels[pockets], minlength=count)
    mouths = np.bincount(labels[pockets & (depth <= 1)], minlength=count)
    depths = np.zeros(count)
    np.maximum.at(depths, labels[pockets], depth[pockets])
    is_roof = (depths >= _LEAST_ROOF_CELLS) & (sizes >= _LEAST_ROOF_SHARE * mouths * depths)
    return area & ~(widened(is_roof[labels], _STRAIGHT_CELLS) & hull)


def shape_of(area: Cells, hull: Cells, flat: Cells, outside: Cells, frayed: bool) -> Shape:
    """How an area of the flat cells lies against the image's hull."""
    # A roof is straight too, but takes no corner of the image.
    if _lies_round(area, hull) or (area[CORNERS].any() and _has_few_corners(area)):
        return Shape.RULED if _is_ruled(area, hull, flat, outside, frayed) else Shape.WAVY
    if _is_shallow(area, hull, outside):
        return Shape.WAVY
    return Shape.DEEP


def collar_among(areas: dict[Shape, Cells], flat: Cells, outside: Cells) -> tuple[Cells, bool]:
    """The areas that are collar, and whether collar and ground could have been confused."""
    ruled = areas[Shape.RULED]
    wavy = areas[Shape.WAVY]
    deep = areas[Shape.DEEP]
    if deep.any() and deep[outside].mean() >= _ENCLOSING_SHARE and stands_out(deep, flat):
        return ruled | wavy | deep, False
    if not wavy.any():
        return ruled, bool(deep.any())
    whole = ruled | wavy | _slivers(flat, outside)
    is_left = bool((deep & ~whole).any())
    if stands_out(whole, flat):
        return whole, is_left
    if whole[outside].mean() >= _SURROUNDING_SHARE:
        return whole, True
    return ruled, True


def stands_out(cells: Cells, flat: Cells) -> bool:
    """Whether little else in the image has the value of some cells."""
    return bool(np.count_nonzero(flat & ~cells) <= _MOST_LIKE_GROUND * np.count_nonzero(cells))


def _lies_round(area: Cells, hull: Cells) -> bool:
    """Whether an area lies round the image, and does not reach in between its parts."""
    return bool(np.mean(~hull[area]) >= _LEAST_OUTSIDE_HULL)


def _is_shallow(area: Cells, hull: Cells, outside: Cells) -> bool:
    """Whether an area follows the outside for much farther than it reaches into the image."""
    length = np.count_nonzero(area & outside)
    most_depth = min(_MOST_BAY_DEPTH * length, _MOST_BAY_SHARE_OF_SIDE * min(area.shape))
    return bool(np.count_nonzero(area & hull) <= most_depth * length)


def _has_few_corners(area: Cells) -> bool:
    polygons = _polygons(area, _STRAIGHT_CELLS)
    return sum(map(len, polygons)) <= _MOST_CORNERS


def _is_ruled(area: Cells, hull: Cells, flat: Cells, outside: Cells, frayed: bool) -> bool:
    """Whether the image ends along long, straight lines, although white ground may touch them."""
    if np.count_nonzero(area & outside) < EDGE_SHARE * min(area.shape):
        return False  # the corner of a roof is as straight
    front = widened(area, 1) & ~flat & ~outside
    on_lines = np.zeros_like(front)
    for polygon in _polygons(area, _RULER_CELLS) + _polygons(hull, _RULER_CELLS):
        for start, end in zip(polygon, np.roll(polygon, 1, axis=0), strict=True):
            length = int(np.abs(end - start).max())
            if length >= _LEAST_RUN_CELLS:
                columns, rows = np.linspace(start, end, length + 1).round().astype(np.intp).T
                on_lines[rows, columns] |= ~outside[rows, columns]
    ruled = np.count_nonzero(front & widened(on_lines, _STRAIGHT_CELLS if frayed else 1))
    return bool(ruled >= _LEAST_RULED_SHARE * np.count_nonzero(front))


def _polygons(cells: Cells, tolerance: float) -> list[NDArray[np.intp]]:
    """The corners of each outline, as columns and rows."""
    outlines, _ = cv2.findContours(as_mask(cells), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    return [
        cv2.approxPolyDP(line, tolerance, closed=True)[:, 0].astype(np.intp) for line in outlines
    ]


def _slivers(flat: Cells, outside: Cells) -> Cells:
    """The flat areas that lie thinly along the outside, however short they are."""
    count, labels = cv2.connectedComponents(as_mask(flat))
    sizes = np.bincount(labels[flat], minlength=count)
    lengths = np.bincount(labels[flat & outside], minlength=count)
    depths = np.clip(_MOST_SLIVER_DEPTH * lengths, 1, _MOST_SLIVER_SHARE_OF_SIDE * min(flat.shape))
    is_sliver = sizes <= depths * lengths
    return flat & is_sliver[labels.astype(np.intp)]
