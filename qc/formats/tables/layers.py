"""A layer of points as a table."""

from pathlib import Path

import numpy as np
import shapely

from qc.formats.tables.headings import Fields, column_headed
from qc.formats.tables.rows import Sheet, rows_from
from qc.formats.tables.vocabulary import Role
from qc.formats.vectors import read_layer
from rules.errors import InputError

_LARGEST_DEGREE = 360
_OF_THE_POINT = (None, Role.SURVEY, Role.GNSS)


def layer_sheet(path: Path, fields: Fields) -> Sheet:
    """A layer's attributes. Its points give the position, unless the attributes do."""
    features, crs = read_layer(path)
    keys = list(dict.fromkeys(key for feature in features for key in feature.properties))
    columns = [column_headed(index, key, fields) for index, key in enumerate(keys)]
    own = {column.name for column in columns if column.role in _OF_THE_POINT and not column.remark}
    added = []
    if not own & {"x", "easting"}:
        added += ["easting", "northing"]
    if "height" not in own and all(feature.heights for feature in features):
        added.append("height")

    lines: list[list[object]] = [[*keys, *added]]
    for number, feature in enumerate(features, 1):
        values = [_known(feature.properties.get(key)) for key in keys]
        if "easting" in added:
            position = shapely.get_coordinates(feature.geometry).ravel().tolist()
            if len(position) != 2:
                raise InputError(f"{path}: feature {number} is not one point.")
            values += position
        if "height" in added and feature.heights:
            values.append(feature.heights[0])
        lines.append(values)

    # GeoJSON that names no CRS is in degrees by its standard, but often not in fact.
    coordinates = shapely.get_coordinates([feature.geometry for feature in features])
    if crs and crs.geographic and np.abs(coordinates).max(initial=0) > _LARGEST_DEGREE:
        crs = None
    return Sheet(list(rows_from(path, enumerate(lines, 1))), crs=crs.wkt if crs else None)


def _known(value: object) -> object:
    """An empty number field comes as NaN."""
    if isinstance(value, float) and np.isnan(value):
        return None
    return value
