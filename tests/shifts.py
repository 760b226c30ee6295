"""Evidence on a tile's shifts against a reference, built in memory."""

from rules.evidence.points import CheckPoints
from rules.evidence.shifts import Shift, ShiftField, TileShift, Zone
from tests.evidence import SIDE, ground, lot_of

SIGMA_M = 0.1


def shifted_lot(zones_east_m, east_m=0.0, bends=(), covered=True, least_step_m=0.5, **facts):
    """One tile. Its zones come row by row, and None is a zone or a tile without a shift."""
    side = SIDE // 4
    zones = []
    for index, own in enumerate(zones_east_m):
        top, left = (side * part for part in divmod(index, 4))
        shift = None if own is None else Shift(own, 0.0, SIGMA_M)
        box = ground(left, top, left + side, top + side)
        zones.append(
            Zone(box.bounds, covered, shift, on_ground=bool(shift), throughout=bool(shift))
        )
    return lot_of(
        reference=CheckPoints(()),
        tile_shifts=() if east_m is None else (TileShift("a.tif", east_m, 0.0, SIGMA_M),),
        shift_fields=(ShiftField("a.tif", tuple(zones), bends, least_step_m),),
        **facts,
    )
