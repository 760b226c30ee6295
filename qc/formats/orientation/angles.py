"""The angles of an orientation table: which columns, which unit, and which convention."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from qc.formats.orientation.poses import AngleUnit
from qc.formats.orientation.rotations import (
    Matrix,
    rotation_from,
    rotation_from_attitude,
    rotation_from_gimbal,
)
from qc.formats.tables.headings import Column
from qc.formats.tables.table import NAME_THE_COLUMNS, Table
from qc.formats.tables.vocabulary import OPK, YPR, Role
from rules.messages import say, term

_UNITS: dict[str | None, AngleUnit] = {"deg": "degrees", "gon": "gon", "rad": "radians"}
_SHORT_NAMES = {name: short for short, name in _UNITS.items()}
_FULL_TURN = 360.0001
_GIMBAL_PITCH = -45  # no aircraft dives so steeply throughout a flight
# Of several poses in a row, the adjusted one is read, and the navigation's is the last resort.
_RANKS = {Role.ESTIMATED: 0, Role.ADJUSTED: 0, Role.GNSS: 2, Role.ROUGH: 3}


@dataclass(frozen=True)
class Angles:
    """Three columns: omega, phi and kappa, or yaw, pitch and roll."""

    columns: tuple[Column, ...]

    @property
    def from_true_north(self) -> bool:
        """A yaw is a bearing. Kappa is counted in the grid."""
        return self.columns[0].name == "yaw"

    @property
    def order(self) -> tuple[int, ...]:
        """The lowest is read."""
        first = self.columns[0]
        return not first.chosen, bool(first.remark), rank_of(first.role), self.from_true_north


def rank_of(role: Role | None) -> int:
    """The lower, the better a pose is."""
    return _RANKS.get(role, 1) if role else 1


def angle_sets(table: Table) -> list[Angles]:
    """Each full set of three angles that holds anything, the best one first."""
    sets = []
    for names in (OPK, YPR):
        unused = [c for c in table.named(*names) if c.role not in (Role.RESIDUAL, Role.SIGMA)]
        for first in [column for column in unused if column.name == names[0]]:
            alike = [c for c in unused if (c.role, c.remark) == (first.role, first.remark)]
            found = [next((c for c in alike if c.name == name), None) for name in names]
            columns = tuple(column for column in found if column)
            unused = [column for column in unused if column not in columns]
            if len(columns) == len(names) and not table.is_empty(first):
                sets.append(Angles(columns))
    return sorted(sets, key=lambda angles: angles.order)


def best_angles(table: Table) -> Angles | None:
    """The set that is read. Two that are equally good are an error."""
    sets = angle_sets(table)
    if len(sets) > 1 and sets[0].order == sets[1].order:
        first, second = (angles.columns[0].heading for angles in sets[:2])
        cause = f"both '{first}' and '{second}' may be the camera's angle."
        raise table.error(None, f"{cause} {NAME_THE_COLUMNS}")
    return sets[0] if sets else None


def rotations_of(
    table: Table, angles: Angles, stated: AngleUnit | None
) -> tuple[list[Matrix], list[str]]:
    """Each row's rotation, and notes on the unit and the convention."""
    unit, note = _unit(table, angles.columns, stated)
    columns = [replace(column, unit=_SHORT_NAMES[unit]) for column in angles.columns]
    degrees = [[table.degrees(row, column) for column in columns] for row in table.rows]
    for row, three in zip(table.rows, degrees, strict=True):
        if max(map(abs, three)) > _FULL_TURN:
            cause = f"an angle is too large for {unit}; give the unit with --angles."
            raise table.error(row, cause)
    notes = [note]
    rotation: Callable[[float, float, float], Matrix] = rotation_from
    if angles.from_true_north:
        named_gimbal = "gimbal" in columns[0].heading.casefold()
        if named_gimbal or all(pitch <= _GIMBAL_PITCH for _, pitch, _ in degrees):
            rotation = rotation_from_gimbal
            notes.append(_attitude_note(table, -90))
        else:
            rotation = rotation_from_attitude
            notes.append(_attitude_note(table, 0))
    return [rotation(*map(math.radians, three)) for three in degrees], notes


def _attitude_note(table: Table, nadir: int) -> str:
    return say(
        "orientation.yaw-pitch-roll",
        "{file} gives yaw from true north, pitch and roll. A pitch of {nadir}° is taken to look "
        "straight down, with the top of the image ahead.",
        file=table.path.name,
        nadir=nadir,
    )


def _unit(
    table: Table, columns: Sequence[Column], stated: AngleUnit | None
) -> tuple[AngleUnit, str]:
    """The unit, and a note on where it comes from."""
    file = table.path.name
    units = {_UNITS.get(column.unit) for column in columns if column.unit}
    unknown = any(c.remark and not c.unit and "[" in c.heading for c in columns)
    if len(units) > 1 or None in units or unknown:
        raise table.error(None, "the angles must all be in deg, gon or rad.")
    if unit := next(iter(units), None):
        if stated not in (None, unit):
            raise table.error(None, f"the header says {unit}, but --angles says {stated}.")
        return unit, say(
            "orientation.angles-by-header",
            "Angles in {file} are read as {unit} (from the header).",
            file=file,
            unit=term(unit),
        )
    if stated:
        return stated, say(
            "orientation.angles-by-option",
            "Angles in {file} are read as {unit} (from --angles).",
            file=file,
            unit=term(stated),
        )
    return "degrees", say(
        "orientation.angles-by-default",
        "Angles in {file} are read as degrees (the default; see --angles).",
        file=file,
    )
