"""Whether a flat area at an image's edge has the shape of a collar."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.formats.collar import grown
from qc.formats.pixels import as_mask

Cells = NDArray[np.bool_]

CORNERS = [0, 0, -1, -1], [0, -1, 0, -1]  # as an index

# A collar runs along the image's outside for a share of its shorter side; less will do in a corner.
_EDGE_SHARE = 0.25
CORNER_SHARE = 0.1
_LEAST_OUTSIDE_HULL = 0.8  # of its area. A bay or a snowfield reaches in between the image.
_STRAIGHT_CELLS = 2  # how far a straight edge may stray
_MOST_CORNERS = 12  # of a collar that reaches in between the image, as a sheet's border does

# A roof that touches a straight collar has steep sides. A notch in the collar is a wedge.
_LEAST_STRAIGHT_SHARE = 0.5  # of the collar's edge
_LEAST_ROOF_SHARE = 0.75  # of its mouth times its depth; a wedge has a half
_LEAST_ROOF_CELLS = 3  # deep


class Area(NamedTuple):
    """Connected cells of one value."""

    cells: Cells
    contact: float  # with the outside, in shorter sides of the image
    in_corner: bool

    @property
    def is_long(self) -> bool:
        """Whether it follows the outside for as far as a collar does."""
        return self.contact >= (CORNER_SHARE if self.in_corner else _EDGE_SHARE)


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


def is_cut(area: Cells, hull: Cells) -> bool:
    """Whether an area lies round the image, or else is bounded by a few straight lines."""
    if np.mean(~hull[area]) >= _LEAST_OUTSIDE_HULL:
        return True
    outlines, _ = cv2.findContours(as_mask(area), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    corners = sum(len(cv2.approxPolyDP(line, _STRAIGHT_CELLS, closed=True)) for line in outlines)
    # A roof is straight too, but takes no corner of the image.
    return corners <= _MOST_CORNERS and bool(area[CORNERS].any())
