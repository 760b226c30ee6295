"""The tile's four edges, to compare with its neighbours'. The lot's totals take them over."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qc.formats.pixels import Pixels
from qc.measure.borders.edge import CELL_PX, DEPTH, SIDES, Edge, Side, facing
from qc.measure.pixels.measurements import ImageChunk, ImageTile


class Piece(NamedTuple):
    """A chunk's share of the rows along one edge."""

    side: Side
    depth: int  # of its first row
    start: int  # along the edge
    rows: Pixels


def measure_chunk(chunk: ImageChunk) -> list[Piece]:
    """The intensity near the tile's edges, with 0 where there is no image."""
    height, width = chunk.intensity.shape
    places: dict[Side, tuple[int, int]] = {
        "top": (chunk.row, chunk.column),
        "bottom": (chunk.header.height - chunk.row - height, chunk.column),
        "left": (chunk.column, chunk.row),
        "right": (chunk.header.width - chunk.column - width, chunk.row),
    }
    pieces = []
    for side, (depth, start) in places.items():
        if depth < DEPTH:
            rows = facing(chunk.intensity, side)[: DEPTH - depth].copy()
            if chunk.usable is not None:
                rows[facing(chunk.usable, side)[: DEPTH - depth] == 0] = 0
            pieces.append(Piece(side, depth, start, rows))
    return pieces


def merge(parts: Sequence[list[Piece]], tile: ImageTile) -> dict[Side, Edge]:
    """A tile that is too narrow to compare has none."""
    header = tile.header
    if min(header.width, header.height) < DEPTH:
        return {}
    lengths = header.width, header.width, header.height, header.height
    strips = {
        side: np.zeros((DEPTH, length), np.float32)
        for side, length in zip(SIDES, lengths, strict=True)
    }
    for pieces in parts:
        for side, depth, start, rows in pieces:
            strips[side][depth : depth + len(rows), start : start + rows.shape[1]] = rows
    return {side: Edge.of(strip) for side, strip in strips.items() if strip.shape[1] >= CELL_PX}
