"""What a check's options say about each of its tables."""

from qc.formats.tables.choice import Choice, choices_for
from qc.formats.tables.stated_crs import StatedCrs, crs_by_option
from rules.inputs import Inputs


def choice_for(inputs: Inputs, table: str) -> Choice:
    """The part of --sheet and --columns that is for the table of an option."""
    tables = {
        "checkpoints": inputs.checkpoints,
        "height-points": inputs.height_points,
        "orientation": inputs.orientation,
        "measured": inputs.measured,
        "control": inputs.control,
    }
    return choices_for(tables, inputs.sheet, inputs.columns)[table]


def points_crs(inputs: Inputs) -> StatedCrs | None:
    """The CRS that is given for the check points and the height points."""
    if inputs.points_crs is None:
        return None
    return crs_by_option(inputs.points_crs, "--points-crs")
