"""From a map of chances to outlined marks."""

from collections.abc import Iterator
from dataclasses import replace

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from qc.formats.pixels import Pixels
from rules.evidence.pixels import Candidate, CandidateKind

Truth = NDArray[np.bool_]

_MOST_PER_KIND = 8  # in a tile. The rest are one more mark, so that the share is whole.
_INSIDE_CHANCE = 0.5
_MOST_CORNERS = 60


def marks_of(
    kind: CandidateKind,
    chances: Pixels,
    least: float,
    cell_px: tuple[float, float],
    percentile: float = 85,
) -> Iterator[Candidate]:
    """The regions of at least `least` cells, each of which spans `cell_px` across and down.

    A region's confidence is a percentile of its chances.
    """
    likely = (chances > _INSIDE_CHANCE).view(np.uint8)
    if cv2.countNonZero(likely) < least:
        return
    count, labels, stats, _ = cv2.connectedComponentsWithStats(likely)
    areas = stats[:, cv2.CC_STAT_AREA]
    confidences = {
        label: float(np.percentile(chances[labels == label], percentile))
        for label in range(1, count)
        if areas[label] >= least
    }
    ranked = sorted(confidences, key=lambda label: -confidences[label])
    groups = [[label] for label in ranked[:_MOST_PER_KIND]]
    if rest := ranked[_MOST_PER_KIND:]:
        groups.append(rest)
    for group in groups:
        ring = _ring(np.isin(labels, group)) * cell_px
        left, top = ring.min(axis=0).round().astype(int).tolist()
        right, bottom = ring.max(axis=0).round().astype(int).tolist()
        yield Candidate(
            kind,
            pixels=round(areas[group].sum() * cell_px[0] * cell_px[1]),
            box=(left, top, right, bottom),
            confidence=round(float(np.mean([confidences[label] for label in group])), 2),
            ring=tuple((round(x), round(y)) for x, y in ring.tolist()),
        )


def likelier(mark: Candidate, times: float) -> Candidate:
    """The mark with its odds multiplied."""
    raised = times * mark.confidence
    return replace(mark, confidence=round(raised / (raised + 1 - mark.confidence), 2))


def opened(mask: Truth, side: int) -> Truth:
    """A mask without the parts that are narrower than a square."""
    kernel = np.ones((side, side), np.uint8)
    # A kernel of even width has no middle, so the two steps take opposite corners.
    cores = cv2.erode(mask.astype(np.uint8), kernel, anchor=(0, 0), borderValue=(0,))
    return cv2.dilate(cores, kernel, anchor=(side - 1, side - 1)) > 0


def _ring(region: Truth) -> Pixels:
    """The outer border, in cells. Several regions get the hull of them all."""
    # A contour runs through the middles of pixels, so it is traced round the cells' corners.
    corners = cv2.dilate(np.pad(region, ((0, 1), (0, 1))).view(np.uint8), np.ones((2, 2), np.uint8))
    contours, _ = cv2.findContours(corners, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    points = np.concatenate(contours)[:, 0]
    outline = shapely.Polygon(points)
    if len(contours) > 1:
        outline = outline.convex_hull
    tolerance = 0.5
    while len(outline.exterior.coords) > _MOST_CORNERS and tolerance < max(region.shape):
        outline = outline.simplify(tolerance)
        tolerance *= 1.5
    return shapely.get_coordinates(outline.exterior)[:-1]
