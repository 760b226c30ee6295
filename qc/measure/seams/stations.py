"""Measuring one seam at stations along it. `span` is the side of a pixel on the ground."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from qc.formats.pixels import Pixels
from qc.measure.seams.borders import Border
from qc.measure.seams.course import pieces_of
from qc.measure.seams.in_frames import FrameMatcher
from qc.measure.seams.in_mosaic import stations_in_mosaic
from qc.measure.seams.patches import Mosaic
from qc.measure.seams.signs import PIECE_PX, SHORT_STEPS, Signs, signs_of_each
from rules.evidence.seams import Seam, Station

_BATCH = 8  # pieces

# Between the stations at which frames are matched.
_SPACING_PX = 48
_LEAST_SPACING_PX = 16
_FEWEST_STEPS = 6  # on a short seam, if the least spacing allows
_MOST_STATIONS = 400
_WELL_MATCHED_SHARE = 0.5


def measure_seam(border: Border, mosaic: Mosaic, matcher: FrameMatcher | None) -> Seam:
    """Against the frames where there are any, and else from the mosaic alone."""
    span = mosaic.span
    length_px = sum(line.length for line in border.lines) / span
    frames: tuple[str, ...] = ()
    if matcher is None:
        stations, steps = _from_mosaic(border, mosaic)
    else:
        stations, steps, frames = _from_frames(border, mosaic, matcher, length_px)
    if matcher and not matcher.guessed and not _well_matched(stations):
        # The mosaic alone may still point a person to a fault. It cannot stand in for the frames.
        alone, _ = _from_mosaic(border, mosaic)
        faulty = [own for own in alone if own.offset_px or own.broken]
        faults = [Station(own.position, own.along_px, None, broken=True) for own in faulty]
        stations = sorted([*stations, *faults], key=lambda station: station.along_px)
    known = np.concatenate([np.zeros(0), *steps])
    return Seam(
        name=border.name,
        lines=tuple(tuple(line.simplify(span / 2).coords) for line in border.lines),
        length_px=length_px,
        method="sources" if matcher else "mosaic",
        stations=tuple(stations),
        tone_step=abs(float(np.median(known))) if known.size >= PIECE_PX else None,
        frames=frames,
    )


def _from_mosaic(border: Border, mosaic: Mosaic) -> tuple[list[Station], list[Pixels]]:
    """The stations, and the steps in tone."""
    stations = []
    steps = []
    for run in pieces_of(border.lines, mosaic.span):
        pieces = []
        signs: list[Signs | None] = []
        for first in range(0, len(run), _BATCH):
            patches = [(piece, mosaic.patch(piece)) for piece in run[first : first + _BATCH]]
            with SHORT_STEPS:
                patches = [(piece, patch) for piece, patch in patches if patch.on_image]
                pieces += [piece for piece, _ in patches]
                steps += [patch.tone_steps() for _, patch in patches]
                filled = [(patch.without_gaps(), patch.line) for _, patch in patches]
            found = iter(signs_of_each([(grey, line) for grey, line in filled if grey is not None]))
            signs += [None if grey is None else next(found) for grey, _ in filled]
        with SHORT_STEPS:
            stations += stations_in_mosaic(pieces, signs)
    return stations, steps


def _from_frames(
    border: Border, mosaic: Mosaic, matcher: FrameMatcher, length_px: float
) -> tuple[list[Station], list[Pixels], tuple[str, ...]]:
    """The stations, the steps in tone, and the two frames that meet at most stations."""
    wanted = min(_SPACING_PX, (length_px - PIECE_PX) / _FEWEST_STEPS)
    spacing = max(wanted, _LEAST_SPACING_PX, length_px / _MOST_STATIONS)
    stations = []
    steps = []
    pairs: Counter[tuple[int, ...]] = Counter({(): 0})
    for run in pieces_of(border.lines, mosaic.span, spacing):
        for piece in run:
            patch = mosaic.patch(piece)
            if patch.on_image:
                pair = matcher.pair_at(border, piece)
                stations.append(matcher.station(piece, pair))
                steps.append(patch.tone_steps())
                pairs.update([pair] if pair else [])
    [(usual, _)] = pairs.most_common(1)
    return stations, steps, tuple(matcher.frames.sources[own].id for own in usual)


def _well_matched(stations: Sequence[Station]) -> bool:
    matched = sum(station.offset_px is not None for station in stations)
    return matched >= _WELL_MATCHED_SHARE * len(stations)
