"""Places on a seam, for the pictures."""

from collections.abc import Sequence

import shapely

from rules.evidence.seams import Point
from rules.findings import Place, Sketch

_SHOWN_PX = 200  # of the seam, on either side of the place


def place_on(
    lines: Sequence[Sequence[Point]],
    position: Point,
    label: str,
    span: float,
    offset_px: Point | None = None,
    frames: tuple[str, ...] = (),
) -> Place:
    """A point of a seam, with the part of the seam that is near it."""
    point = shapely.Point(position)
    near = shapely.MultiLineString(lines) & point.buffer(_SHOWN_PX * span, cap_style="square")
    parts = [part for part in shapely.get_parts(near) if part.length]
    line = tuple(min(parts, key=point.distance).coords) if parts else ()
    shift = offset_px and (offset_px[0] * span, offset_px[1] * span)
    return Place((*position, *position), label, sketch=Sketch("seam", line, shift, frames))
