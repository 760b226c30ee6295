"""`--declaration`"""

import math
from pathlib import Path

import shapely

from qc.formats.form.content import ReturnedForm, number_in
from qc.formats.form.files import read_form
from qc.lot import Lot
from rules.errors import InputError
from rules.evidence.declaration import Declaration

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
    return form.declaration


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
