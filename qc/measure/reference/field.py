"""From the cells of a tile to its shift, its zones, its bends and its check points."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from affine import Affine

from qc.measure.reference.cells import Cells
from qc.measure.reference.groups import AGREEMENT_PX, agreeing, commonest, groups_of
from qc.measure.reference.surfaces import CELL, Flags
from qc.measure.reference.texture import Floats
from rules.evidence.header import apply
from rules.evidence.points import CheckPoint
from rules.evidence.shifts import Bend, Shift, ShiftField, TileShift, Zone

Estimate = tuple[Floats, float]  # a shift and its standard error, in pixels

_ZONES_ACROSS = 4
_LEAST_IMAGED_SHARE = 0.1  # of a zone's cells. Less is a sliver at the lot's edge.
_LEAST_AGREEING = 3  # cells in a zone, if it has three times as many
_MOST_OFF_CENTRE = 0.25  # of a zone's side: that of matches which fill one half of it
_OFF_CENTRE_BY_CHANCE = 0.15  # where one of very few cells has no match
_CELLS_IN_A_POOL = 9
_ZONE_FLOOR_PX = 0.4  # changes in the ground that all cells of a zone share
_TILE_FLOOR_PX = 0.2
# Low roofs lean by too little to be told from the ground, and all pull one way. This much makes
# the shifts between three years of a suburb add up.
_LOW_LEAN_PX = 0.6
_USUAL_SCATTER_PX = 1.0  # between zones. It stands in for the scatter that few zones cannot show.
_ZONES_ALIKE = 2  # neighbouring zones err alike, so this many count as one
_LEAST_BEND_CELLS = 4
_POINTS_PER_TILE = 100
_DECIMALS = 4  # of a length in metres


@dataclass(frozen=True)
class Lattice:
    """How the matched pixels of a tile lie on the ground."""

    tile: str
    placement: Affine  # from pixel corners to the lot's CRS
    metres_per_unit: tuple[float, float]
    stride: int

    @property
    def pixel_m(self) -> float:
        """The side of a pixel."""
        return math.sqrt(abs(self.placement.determinant) * math.prod(self.metres_per_unit))

    def in_metres(self, shift: Floats) -> tuple[float, float]:
        """East and north, of a shift to the right and down."""
        right, down = shift.tolist()
        east = (self.placement.a * right + self.placement.b * down) * self.metres_per_unit[0]
        north = (self.placement.d * right + self.placement.e * down) * self.metres_per_unit[1]
        return round(east, _DECIMALS), round(north, _DECIMALS)

    def shift(self, shift: Floats, sigma_px: float) -> Shift:
        """A shift in pixels, as evidence."""
        return Shift(*self.in_metres(shift), round(sigma_px * self.pixel_m, _DECIMALS))

    def position(self, cells: Cells, index: int) -> tuple[float, float]:
        """Easting and northing of one cell."""
        return apply(self.placement, float(cells.column[index]), float(cells.row[index]))

    def bounds(self, cells: Cells) -> tuple[float, float, float, float]:
        """West, south, east and north of some cells."""
        half = self.stride / 2
        corners = [
            apply(self.placement, float(column), float(row))
            for column in (cells.column.min() - half, cells.column.max() + half)
            for row in (cells.row.min() - half, cells.row.max() + half)
        ]
        return shapely.multipoints(corners).bounds


@dataclass(frozen=True)
class TileMatch:
    """All that one tile gave."""

    shift: TileShift | None
    field: ShiftField
    points: tuple[CheckPoint, ...]  # as yet without ids
    tried: int  # places that promised a point


def summarise(cells: Cells, lattice: Lattice) -> TileMatch:
    """Only cells on open ground give a shift. The others can bear it out."""
    zones = list(_zones(cells))
    if not zones:
        return TileMatch(None, ShiftField(lattice.tile), (), 0)
    on_ground = [_agreed(zone, zone.on_ground) for zone in zones]
    found = np.array([estimate[0] for estimate in on_ground if estimate])
    overall = np.median(found, axis=0) if len(found) else None

    pairs = zip(zones, on_ground, strict=True)
    records = [_record(zone, estimate, overall, lattice) for zone, estimate in pairs]

    tile_shift = None
    if overall is not None:
        sigma_px = math.hypot(_tile_sigma_px(found, overall), _lean_px(cells[cells.on_ground]))
        whole = lattice.shift(overall, sigma_px)
        tile_shift = TileShift(lattice.tile, whole.east_m, whole.north_m, whole.sigma_m)
    field = ShiftField(
        lattice.tile,
        tuple(records),
        _bends(cells[cells.on_ground], lattice),
        least_step_m=round(AGREEMENT_PX * lattice.pixel_m, _DECIMALS),
    )
    return TileMatch(tile_shift, field, *_points(cells, lattice))


def _zones(cells: Cells) -> Iterator[Cells]:
    """The parts of the tile that have image."""

    def bands(positions: Floats) -> Floats:
        distinct, ranks = np.unique(positions, return_inverse=True)
        return (ranks + 0.5) * _ZONES_ACROSS // len(distinct)

    numbers = bands(cells.row) * _ZONES_ACROSS + bands(cells.column)
    for number in np.unique(numbers):
        zone = cells[numbers == number]
        if zone.imaged.mean() >= _LEAST_IMAGED_SHARE:
            yield zone[zone.imaged]


def _record(
    zone: Cells, on_ground: Estimate | None, overall: Floats | None, lattice: Lattice
) -> Zone:
    bounds = lattice.bounds(zone)
    covered = bool(2 * zone.covered.sum() >= len(zone.covered))
    estimate = on_ground
    if estimate is None and overall is not None:
        estimate = _agreed(zone, agreeing(zone.shifts, overall))
    if estimate is None:
        return Zone(bounds, covered)
    alike = zone[agreeing(zone.shifts, estimate[0])]
    sides = np.ptp(zone.positions, axis=0) + lattice.stride
    off_centre = np.abs(alike.positions.mean(axis=0) - zone.positions.mean(axis=0)) / sides
    # A cell matches on half of its ground, so matches reach further than what is sound.
    most_off_centre = np.maximum(_MOST_OFF_CENTRE - CELL / 4 / sides, _OFF_CENTRE_BY_CHANCE)
    # A person sees a shift best on a long edge.
    clearest = np.lexsort((alike.own_height, alike.edged, alike.on_ground))[-1]
    return Zone(
        bounds,
        covered,
        lattice.shift(*estimate),
        on_ground=on_ground is not None,
        throughout=bool((off_centre < most_off_centre).all()),
        focus=lattice.position(alike, int(clearest)),
    )


def _agreed(zone: Cells, voters: Flags) -> Estimate | None:
    """The shift on which most of some cells agree and its standard error, if enough of them do."""
    shifts = zone.shifts[voters]
    if not len(shifts):
        return None
    shift = commonest(shifts)
    alike = shifts[agreeing(shifts, shift)]
    if len(alike) < min(_LEAST_AGREEING, len(zone.row) / _LEAST_AGREEING):
        return None
    variance = np.mean((alike - shift) ** 2) / max(len(alike) / _CELLS_IN_A_POOL, 1)
    return shift, math.sqrt(variance + _ZONE_FLOOR_PX**2 + _lean_px(zone[voters]) ** 2)


def _lean_px(cells: Cells) -> float:
    """How far the shift of some cells may be pulled by low roofs among them."""
    return _LOW_LEAN_PX * float(np.mean(cells.edged & ~cells.same_view))


def _tile_sigma_px(zones: Floats, overall: Floats) -> float:
    squares = ((zones - overall) ** 2).mean(axis=1).sum() + _USUAL_SCATTER_PX**2
    independent = max(len(zones) / _ZONES_ALIKE, 1)
    return math.sqrt(squares / len(zones) / independent + _TILE_FLOOR_PX**2)


def _bends(ground: Cells, lattice: Lattice) -> tuple[Bend, ...]:
    """The stretches of ground that depart from the rest of the tile."""
    if not len(ground.row):
        return ()
    usual = commonest(ground.shifts)
    departing = ground[~agreeing(ground.shifts, usual)]
    positions = departing.positions
    bends = []
    for group in groups_of(positions, departing.shifts, lattice.stride):
        if len(group) < _LEAST_BEND_CELLS * CELL / lattice.stride:
            continue
        steps = departing.shifts[group] - usual
        # The cell that departs most may be a stray one, so take the next.
        telling = np.argsort(np.hypot(*steps.T))[-2]
        members = np.isin(np.arange(len(positions)), group)
        alike = positions[group][agreeing(steps, steps[telling])]
        middle = alike[np.hypot(*(alike - alike.mean(axis=0)).T).argmin()]
        bend = Bend(
            bounds=lattice.bounds(departing[members]),
            focus=apply(lattice.placement, *middle.tolist()),
            shift_m=lattice.in_metres(usual + steps[telling]),
            step_m=round(math.hypot(*steps[telling]) * lattice.pixel_m, _DECIMALS),
            share=len(group) / len(ground.row),
        )
        bends.append(bend)
    return tuple(bends)


def _points(cells: Cells, lattice: Lattice) -> tuple[tuple[CheckPoint, ...], int]:
    """The clearest match in each square of a coarser lattice, and how many squares were tried."""
    side = lattice.stride * max(round(math.sqrt(len(cells.row) / _POINTS_PER_TILE)), 1)

    def squares_of(chosen: Cells) -> list[tuple[float, float]]:
        return list(zip(chosen.row // side, chosen.column // side, strict=True))

    tried = set(squares_of(cells[cells.edged | cells.on_ground]))
    ground = cells[cells.on_ground]
    squares = squares_of(ground)
    clearest = {squares[index]: index for index in np.argsort(ground.own_height, kind="stable")}
    shifts = ground.shifts
    points = []
    for _, index in sorted(clearest.items()):
        position = lattice.position(ground, int(index))
        points.append(CheckPoint("", *lattice.in_metres(shifts[index]), *position, lattice.tile))
    return tuple(points), len(tried)
