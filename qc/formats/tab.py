"""MapInfo `.tab` files, which place an image by control points and name its projection."""

import re
from pathlib import Path

import numpy as np
import pyproj
from affine import Affine

from qc.formats.crs import parse_crs
from qc.formats.numbers import parse_number
from rules import sweden
from rules.errors import InputError
from rules.evidence.documents import Tab
from rules.evidence.header import Crs, apply
from rules.messages import say
from rules.text import read_text

_NUMBER = r"\s*([^\s,()]+)\s*"
_POINT = re.compile(rf"\({_NUMBER},{_NUMBER}\)\s*\({_NUMBER},{_NUMBER}\)")
_FEWEST_POINTS = 3
_LARGEST_NUMBER = 1e12
_MOST_RESIDUAL_PX = 0.05


def read_tab(path: Path) -> Tab:
    """A raster table, or its problem. As in GDAL, pixels count from the image's corner."""
    try:
        text = read_text(path, name=path.name).text
        transform = _fitted_transform(text, path.name)
    except InputError as error:
        return Tab(path.name, error.sentence)
    image = re.search(r'(?i)\bFile\s+"([^"]*)"', text)
    return Tab(path.name, None, image[1] if image else None, transform)


def _fitted_transform(text: str, name: str) -> Affine:
    too_few = say("tab.too-few-points", "{file} does not have three control points.", file=name)
    points = [[parse_number(value) for value in found] for found in _POINT.findall(text)]
    if len(points) < _FEWEST_POINTS or any(None in point for point in points):
        raise InputError(too_few)
    table = np.array(points, float)
    ground = table[:, :2]
    pixels = np.column_stack([table[:, 2:], np.ones(len(table))])
    if np.abs(table).max() > _LARGEST_NUMBER or np.linalg.matrix_rank(pixels) < _FEWEST_POINTS:
        raise InputError(too_few)

    solved = np.linalg.lstsq(pixels, ground - ground[0])[0]
    solved[2] += ground[0]
    pixel_span = np.abs(solved[:2]).max()
    if np.abs(pixels @ solved - ground).max() > _MOST_RESIDUAL_PX * pixel_span:
        raise InputError(
            say(
                "tab.contradictory",
                "The control points of {file} contradict each other.",
                file=name,
            )
        )
    return Affine(*solved.T.ravel())


def read_tab_crs(path: Path) -> Crs:
    """The SWEREF 99 projection in a `.tab`. Datum 33 is any datum on GRS 80."""
    clause = re.search(r'(?i)Projection\s+8\s*,\s*33\s*,\s*"m"\s*,(.*)', read_text(path).text)
    # SWEREF 99 TM has the parameters of UTM zone 33, so only a Swedish name can tell them apart.
    if clause and sweden.parse_name(path.stem):
        numbers = tuple(float(n) for n in re.findall(r"-?\d+\.?\d*", clause[1])[:5])
        for id in sweden.ZONES:
            if numbers == _projection_parameters(id):
                return parse_crs(id)
    raise InputError(f"{path} names no SWEREF 99 projection.")


def tab_text(image: str, transform: Affine, size: tuple[int, int], crs: Crs) -> str:
    """The `.tab` of an image in a transverse Mercator projection on GRS 80, as SWEREF 99 is."""
    meridian, latitude, scale, east, north = _projection_parameters(crs.wkt)
    width, height = size
    points = []
    for number, (column, row) in enumerate([(0, 0), (width, 0), (width, height), (0, height)], 1):
        x, y = apply(transform, column, row)
        points.append(f'  ({x:.3f},{y:.3f}) ({column},{row}) Label "Pt {number}"')
    lines = [
        "!table",
        "!version 300",
        "!charset WindowsLatin1",
        "",
        "Definition Table",
        f'  File "{image}"',
        '  Type "RASTER"',
        ",\n".join(points),
        f'  CoordSys Earth Projection 8, 33, "m", {meridian:g}, {latitude:g}, {scale:g}, '
        f"{east:.0f}, {north:.0f}",
        '  Units "m"',
    ]
    return "\n".join([*lines, ""])


def _projection_parameters(crs: str) -> tuple[float, float, float, float, float]:
    """Those of a transverse Mercator projection, in MapInfo's order."""
    operation = pyproj.CRS(crs).coordinate_operation
    assert operation is not None
    latitude, meridian, scale, east, north = (float(one.value) for one in operation.params)
    return meridian, latitude, scale, east, north
