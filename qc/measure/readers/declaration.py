"""`--declaration`"""

import math
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import shapely

from qc.formats.form.content import ReturnedForm, number_in
from qc.formats.form.files import read_form
from qc.lot import Lot
from qc.measure.flight.sun import sun_over
from rules.errors import InputError
from rules.evidence.declaration import Declaration

_STEP_MINUTES = 20
_SUN_SLACK_DEGREES = 1
_SAME_PIXEL = 0.01
_LEAST_COVERED = 0.9  # of the tiles: a resubmission may have a few more


def read(path: Path, lot: Lot) -> Declaration:
    """The producer's answers. They hold only for the delivery that the form describes."""
    form = read_form(path)
    if lot.footprints and not _describes(form, lot, path):
        raise InputError(
            f"{path} is the form for another delivery: its extent or pixel size is not that of "
            "these tiles. Write a new one with `orthoqc declare`."
        )
    _refuse_the_impossible(form.declaration, lot, path)
    return form.declaration


def _refuse_the_impossible(answers: Declaration, lot: Lot, path: Path) -> None:
    if not (answers.first_day and answers.last_day):
        return
    if answers.last_day > date.today():
        raise InputError(f"{path}: last_day is {answers.last_day}, which has not come yet.")
    if not (answers.sun_elevation and lot.crs and lot.footprints):
        return
    corners = shapely.get_coordinates(shapely.envelope(shapely.multipolygons(lot.footprints)))
    for day in answers.first_day, answers.last_day:
        midnight = datetime(day.year, day.month, day.day, tzinfo=UTC)
        times = [midnight + timedelta(minutes=minute) for minute in range(0, 1440, _STEP_MINUTES)]
        noon = max(sun_over(time, (x, y), lot.crs)[0] for time in times for x, y in corners[:4:2])
        if answers.sun_elevation > noon + _SUN_SLACK_DEGREES:
            raise InputError(
                f"{path}: sun_elevation is {answers.sun_elevation:g}°, but on {day} the sun rose "
                f"to only {noon:.0f}° there. Ask the producer to correct the form."
            )


def _describes(form: ReturnedForm, lot: Lot, path: Path) -> bool:
    def fact(key: str) -> float:
        try:
            return number_in(str(form.facts[key]), {})
        except ValueError as error:
            raise InputError(f"{path}: {key} is missing or changed; put it back.") from error

    box = shapely.box(*map(fact, ("west", "south", "east", "north")))
    covered = shapely.intersects(box, shapely.centroid(lot.footprints)).mean()
    pixel_m = lot.known.usual_pixel_m or 0
    same_pixel = math.isclose(fact("pixel_size_m"), pixel_m, rel_tol=_SAME_PIXEL)
    return bool(same_pixel and covered >= _LEAST_COVERED)
