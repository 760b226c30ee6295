"""The transformation that ArcGIS's georeferencing leaves in an `.aux.xml` file.

Its links lead from where the raster's own header or world file puts a point to where ArcGIS
shows it. GDAL reads them as columns and rows, which they are only for a raster without a place.
"""

from xml.etree.ElementTree import Element

import numpy as np
from affine import Affine
from numpy.typing import NDArray

from rules.evidence.header import apply

Points = NDArray[np.float64]


def has_a_transformation(root: Element) -> bool:
    """Many such files only name a CRS."""
    return any(len(part) for tag in ("TargetGCPs", "CoeffX") for part in root.iter(tag))


def moved_by_links(root: Element, placed: Affine, size: tuple[int, int]) -> Affine | None:
    """Where the links put a raster. None if there are none, or they do not start on it."""
    steps = root.findall(".//SourceGCPs/..")
    if not steps:
        return None
    for step in steps:
        try:
            source = _points(step, "SourceGCPs")
            target = _points(step, "TargetGCPs")
        except ValueError:
            return None
        if len(source) != len(target) or not _is_near(source, placed, size):
            return None
        move = _fitted(source, target)
        placed = Affine(*(_matrix(move) @ _matrix(placed))[:2].ravel())
        if placed.is_degenerate:
            return None
    return placed


def _matrix(transform: Affine) -> NDArray[np.float64]:
    return np.array([transform[:3], transform[3:6], (0, 0, 1)], float)


def _points(step: Element, tag: str) -> Points:
    points = np.array([float(own.text or "") for own in step.findall(f"{tag}/Double")])
    if not (points.size and np.isfinite(points).all()):
        raise ValueError("no points")
    return points.reshape(-1, 2)


def _is_near(points: Points, placed: Affine, size: tuple[int, int]) -> bool:
    """Whether their middle lies on the raster, or within its own size of it."""
    pixel = apply(~placed, *points.mean(axis=0))
    return all(-side <= value <= 2 * side for value, side in zip(pixel, size, strict=True))


def _fitted(source: Points, target: Points) -> Affine:
    """By least squares. With too few links for all six terms, the least change that fits."""
    middle = source.mean(axis=0)
    terms = np.column_stack([source - middle, np.ones(len(source))])
    (a, d), (b, e), (east, north) = np.linalg.lstsq(terms, target - source)[0]
    x, y = middle
    return Affine(1 + a, b, east - a * x - b * y, d, 1 + e, north - d * x - e * y)
