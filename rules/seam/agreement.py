"""What neighbouring stations of a seam agree on. One alone may have met a car or a roof."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from statistics import median
from typing import NamedTuple

from rules.evidence.seams import Point, Station

_FARTHEST_NEIGHBOUR = 4  # in stations
# Stations agree if each is within a pixel of their median, or within this share of it.
_AGREEMENT_PX = 1
_AGREEMENT_SHARE = 0.25
_WHOLE_SEAM_SHARE = 0.75  # of the measured stations


class Agreed(NamedTuple):
    """An offset, and the middle one of the stations that agree on it."""

    size_px: float
    offset_px: Point
    station: Station
    may_be_lean: bool


def agreed_offsets(stations: Sequence[Station], count: int) -> Iterator[Agreed]:
    """Each offset that `count` neighbouring stations agree on."""
    offsets = {number: own.offset_px for number, own in enumerate(stations) if own.offset_px}
    numbers = list(offsets)
    for start, first in enumerate(numbers):
        # One station in their midst may dissent.
        for rest in combinations(numbers[start + 1 : start + count + 1], count - 1):
            run = (first, *rest)
            if not _are_neighbours(run):
                continue
            own = [offsets[number] for number in run]
            middle = (median(x for x, _ in own), median(y for _, y in own))
            if not all(_agree(one, middle) for one in own):
                continue
            lean = any(stations[number].leaning for number in run)
            if lean:  # no roof is as long as a seam
                alike = sum(_agree(one, middle) for one in offsets.values())
                lean = alike < max(_WHOLE_SEAM_SHARE * len(offsets), len(stations) / 2)
            yield Agreed(math.hypot(*middle), middle, stations[run[count // 2]], lean)


def breaks(stations: Sequence[Station], suspect: Sequence[bool], count: int) -> list[Station]:
    """The middle of each run of at least `count` neighbouring stations that are suspect."""
    runs: list[list[int]] = []
    for number in (number for number, own in enumerate(suspect) if own):
        if runs and number - runs[-1][-1] <= 2:
            runs[-1].append(number)
        else:
            runs.append([number])
    longest_first = sorted(runs, key=len, reverse=True)
    return [stations[run[len(run) // 2]] for run in longest_first if len(run) >= count]


def _are_neighbours(run: Sequence[int]) -> bool:
    return run[-1] - run[0] <= _FARTHEST_NEIGHBOUR * (len(run) - 1)


def _agree(offset: Point, middle: Point) -> bool:
    scatter = max(_AGREEMENT_PX, _AGREEMENT_SHARE * math.hypot(*middle))
    return math.dist(offset, middle) <= scatter
