"""Dead lines and stripes: what follows the rows or columns exactly, as ground does not."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

import numpy as np

from qc.formats.pixels import Pixels
from qc.measure.pixels.measurements import ImageChunk, ImageTile
from rules.evidence.quality import Line, Lines

Direction = Literal["row", "column"]

_SAMPLES = 8  # of a chunk's rows in each half, that show its columns
_SHORTEST_PX = 48  # of a line in one chunk
_BESIDE_PX = 3  # a line may be this wide
# A line stands out from both sides by shares of the chunk's mean grey.
_LEAD_SHARE = 0.05  # in the mean, to be looked at
_STEP_SHARE = 0.03  # at nearly every pixel, to be marked
_THROUGHOUT = 0.95
_PARTLY = 0.3  # is enough for a dead line, which some ground may happen to match
_HARD_EDGE_SHARE = 0.2  # of the line's contrast, that a column beside it may have
_MOST_LEADS = 24  # in a chunk
_LEAST_GROUND_RANGE = 8
_LEAST_GROUND_SPREAD = 1.0  # beside a dead line, in stored values
# In the whole tile, a line that is not dead must be long, as a kerb or a rail can be straight.
_SHORTEST_DEAD_PX = 200
_LONG_PX = 2000
_MOST_LISTED = 20
# A large tile is crossed by belts, and looked at in one of every few.
_LARGE_PX = 4096
_BELT_PX = 1024
_BELTS = 3

_SEGMENTS = 8  # of a chunk's width, in most of which stripes must show
_LEAST_LIKENESS = 0.35  # of the stripes in the chunk's two halves


@dataclass(frozen=True)
class Found:
    """In one chunk and one direction."""

    direction: Direction
    lines: list[Line]
    stripes: float


def measure_chunk(chunk: ImageChunk) -> list[Found]:
    """A few rows tell which columns to look at, and the reverse."""
    height, width = chunk.intensity.shape
    if min(height, width) < _SHORTEST_PX:
        return []
    found = []
    if _is_looked_at(chunk.row, chunk.header.height):
        found.append(_found(chunk, "column"))
    if _is_looked_at(chunk.column, chunk.header.width):
        found.append(_found(chunk, "row"))
    return found


def _is_looked_at(start: int, whole: int) -> bool:
    return whole <= _LARGE_PX or start // _BELT_PX % _BELTS == 0


def merge(parts: Sequence[list[Found]], tile: ImageTile) -> Lines:
    """Pieces of a line are joined across chunks."""
    found = [own for part in parts for own in part]
    lengths = {"column": tile.header.height, "row": tile.header.width}
    lines = []
    for line in _joined([line for own in found for line in own.lines], lengths):
        least = _SHORTEST_DEAD_PX if line.dead else _LONG_PX
        if line.stop - line.start >= min(least, _THROUGHOUT * lengths[line.direction]):
            lines.append(line)
    lines.sort(key=lambda line: (not line.dead, line.start - line.stop))
    stripes = 0.0
    for direction in lengths:
        # Stripes may come with one frame only, so a quarter of the tile is enough.
        steps = sorted(own.stripes for own in found if own.direction == direction)
        if steps:
            stripes = max(stripes, steps[3 * len(steps) // 4])
    return Lines(tuple(lines[:_MOST_LISTED]), len(lines), round(stripes * tile.scale, 1))


def _found(chunk: ImageChunk, direction: Direction) -> Found:
    """Rows are looked at as the columns of the transposed chunk."""

    def turned(image: Pixels) -> Pixels:
        return image if direction == "column" else image.T

    grey = turned(chunk.intensity)
    step = len(grey) // (2 * _SAMPLES)
    sampled = np.s_[step // 2 : 2 * _SAMPLES * step : step]
    samples = np.ascontiguousarray(grey[sampled])
    halves = samples.reshape(2, _SAMPLES, -1).mean(axis=1, dtype=np.float32)
    valid = None if chunk.valid is None else turned(chunk.valid)
    if valid is not None:
        halves[:, ~valid[sampled].all(axis=0)] = np.nan

    profile = halves.mean(axis=0)
    known = profile[~np.isnan(profile)]
    mean = float(known.mean()) if known.size else 0.0
    leads = _leads(profile, _LEAD_SHARE * mean)
    start, first = (chunk.row, chunk.column) if direction == "column" else (chunk.column, chunk.row)
    bands = [turned(band) for band in chunk.bands]
    confirmed = dict(_confirmed(grey, bands, leads, mean))
    confirmed |= dict.fromkeys(_blank(grey, samples), True)
    lines = [
        Line(direction, first + column, start, start + len(grey), dead)
        for column, dead in confirmed.items()
        if valid is None or valid[:, column].all()
    ]
    return Found(direction, lines, _stripes(np.nan_to_num(np.diff(halves))))


def _leads(profile: Pixels, least: float) -> Pixels:
    """The columns whose means lie farthest outside the range of the two beside them."""
    before = profile[: -2 * _BESIDE_PX]
    middle = profile[_BESIDE_PX:-_BESIDE_PX]
    after = profile[2 * _BESIDE_PX :]
    spikes = np.maximum(middle - np.maximum(before, after), np.minimum(before, after) - middle)
    leads = np.flatnonzero(spikes > least)
    return leads[np.argsort(-spikes[leads])[:_MOST_LEADS]] + _BESIDE_PX


def _confirmed(
    grey: Pixels, bands: list[Pixels], leads: Pixels, mean: float
) -> Iterator[tuple[int, bool]]:
    """The columns that are lines, and whether each is dead."""
    if not leads.size:
        return
    columns = leads[:, None] + np.arange(-_BESIDE_PX, _BESIDE_PX + 1)
    near = grey[:: len(grey) // _SHORTEST_PX][:, columns].astype(np.float32)
    middle = near[..., _BESIDE_PX]
    beside = near[..., [0, -1]]
    darker = (middle < beside.min(axis=2) - _STEP_SHARE * mean).mean(axis=0)
    lighter = (middle > beside.max(axis=2) + _STEP_SHARE * mean).mean(axis=0)
    shares = np.maximum(darker, lighter)
    for lead in np.flatnonzero(shares >= _PARTLY):
        if not _has_hard_edges(near[:, lead].mean(axis=0)):
            continue
        column = int(leads[lead])
        dead = any(_is_dead(band, column) for band in bands)
        if dead or shares[lead] >= _THROUGHOUT:
            yield column, dead


def _blank(grey: Pixels, samples: Pixels) -> list[int]:
    """The dead columns whose one value is that of the ground, so that they are no spike."""
    spread = np.ptp(samples, axis=0)
    beside = np.minimum(spread[: -2 * _BESIDE_PX], spread[2 * _BESIDE_PX :])
    leads = np.flatnonzero((spread[_BESIDE_PX:-_BESIDE_PX] == 0) & (beside >= _LEAST_GROUND_RANGE))
    columns = (leads[:_MOST_LEADS] + _BESIDE_PX).tolist()
    unclipped = [own for own in columns if samples.min() < samples[0, own] < samples.max()]
    return [column for column in unclipped if _is_dead(grey, column)]


def _has_hard_edges(across: Pixels) -> bool:
    """A lens blurs a kerb or a rail into the columns beside it. Nothing blurs a faulty column."""
    ground = (across[0] + across[-1]) / 2
    line = across[_BESIDE_PX]
    between = np.minimum(np.abs(across - ground), np.abs(across - line))
    return bool(between.max() < _HARD_EDGE_SHARE * abs(line - ground))


def _is_dead(band: Pixels, column: int) -> bool:
    if band[0, column] != band[-1, column] or np.ptp(band[:, column]):
        return False
    beside = band[:, [column - _BESIDE_PX, column + _BESIDE_PX]]
    return bool(beside.std(axis=0).min() >= _LEAST_GROUND_SPREAD)


def _stripes(steps: Pixels) -> float:
    """The size of the steps from column to column that both halves of a chunk share."""
    upper, lower = steps[:, : steps.shape[1] // _SEGMENTS * _SEGMENTS].reshape(2, _SEGMENTS, -1)
    shared = (upper * lower).mean(axis=1)
    whole = (upper * upper + lower * lower).mean(axis=1) / 2
    shared[shared < _LEAST_LIKENESS * whole] = 0
    return math.sqrt(max(float(np.sort(shared)[_SEGMENTS // 4]), 0))


def _joined(pieces: list[Line], lengths: dict[str, int]) -> Iterator[Line]:
    pieces.sort(key=lambda line: (line.direction, line.position, line.start))
    for _, along in groupby(pieces, lambda line: (line.direction, line.position)):
        line, *rest = along
        for piece in rest:
            looked_on = _is_looked_at(line.stop, lengths[line.direction])
            longest_gap = 0 if looked_on else _BELTS * _BELT_PX
            if piece.start - line.stop <= longest_gap:
                line = replace(line, stop=piece.stop, dead=line.dead or piece.dead)
            else:
                yield line
                line = piece
        yield line
