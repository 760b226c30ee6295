"""Setting what the frames or a reference show against what a table of check points says."""

import math
from dataclasses import dataclass, replace
from statistics import median

from rules.evidence.lot import LotEvidence
from rules.evidence.witnesses import Testimony, Witness

Pair = tuple[float, float]

_FEWEST_POOLED = 3  # matches, for their median to outvote a false one
_WORST_SIGMA_PX = 2.0  # of a tile's shift, for it to be of use


@dataclass(frozen=True)
class Gap:
    """A point at which a witness has measured the tiles' shift."""

    testimony: Testimony
    shift_m: Pair

    @property
    def length_m(self) -> float:
        """The shift that the table does not own up to.

        A table may tell of more error than a witness shows, as frames share their mosaic's error.
        """
        point = self.testimony.point
        return min(math.dist(self.shift_m, (point.dx_m, point.dy_m)), math.hypot(*self.shift_m))


@dataclass(frozen=True)
class Account:
    """All that one witness says."""

    witness: Witness
    asked: int  # the points at which it has image
    pixel_m: float
    gaps: tuple[Gap, ...]  # the longest first

    @property
    def rms_m(self) -> float:
        """Over the points that it could measure; 0 if there are none."""
        return rms_of([gap.length_m for gap in self.gaps])


def rms_of(lengths: list[float]) -> float:
    """0 of none."""
    return math.sqrt(sum(length**2 for length in lengths) / max(len(lengths), 1))


def accounts_of(lot: LotEvidence) -> list[Account]:
    """One for each witness that has image at any point."""
    accounts = []
    witnesses: tuple[Witness, ...] = ("frames", "reference")
    for witness in witnesses:
        own = [testimony for testimony in lot.testimonies if testimony.witness == witness]
        if witness == "reference":
            own = [replace(one, shift_m=_pooled(one, own, lot)) for one in own]
        gaps = [Gap(testimony, testimony.shift_m) for testimony in own if testimony.shift_m]
        gaps.sort(key=lambda gap: -gap.length_m)
        if own:
            accounts.append(Account(witness, len(own), own[0].pixel_m, tuple(gaps)))
    return accounts


def _pooled(testimony: Testimony, everywhere: list[Testimony], lot: LotEvidence) -> Pair | None:
    """The shift against a reference, from more ground than lies round one point.

    Between two years the shadows of trees move by metres, and neighbouring patches agree on that.
    """
    tile = testimony.tile
    for shift in lot.tile_shifts:
        if shift.tile == tile and shift.sigma_m <= _WORST_SIGMA_PX * testimony.pixel_m:
            return shift.east_m, shift.north_m
    matched = lot.reference.used if lot.reference else ()
    shifts = [(point.dx_m, point.dy_m) for point in matched if point.tile == tile]
    shifts += [one.shift_m for one in everywhere if one.shift_m and one.tile == tile]
    if len(shifts) < _FEWEST_POOLED and testimony.shift_m:
        shifts = [one.shift_m for one in everywhere if one.shift_m]
    if len(shifts) < _FEWEST_POOLED:
        return None
    return median(east for east, _ in shifts), median(north for _, north in shifts)
