"""The demo's two synthetic deliveries, their check points and their contract."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np
import rasterio
import shapely
from affine import Affine
from numpy.typing import NDArray

from qc.formats import atomic
from qc.formats.world_file import world_file_text
from qc.synthetic.landscape import Landscape, draw_landscape

SEED = 7
CRS = "EPSG:25832"
WEST, NORTH = 560_000.0, 6_200_400.0
_PIXEL_M, _TILE_PX, _COLUMNS, _ROWS = 0.2, 1000, 3, 2

_CONTRACT = """\
# The contract of the synthetic demo deliveries.
format_version = 1
title = "Synthetic demo contract: Geoforum ORTO2"
extends = "orto2"

[contract]
customer = "Demo customer (synthetic)"
producer = "Demo producer (synthetic)"
number = "DEMO-1"

[inputs]
area = "area.geojson"
crs = "EPSG:25832"

[rules.radiometry.saturation]
mode = "binding"
measure = "bands"
"""


@dataclass(frozen=True)
class _Tile:
    image: NDArray[np.uint8]
    transform: Affine
    world: Affine
    mask: NDArray[np.uint8] | None = None


def write_samples(folder: Path) -> None:
    """Write `good/`, `faulty/`, the contract and the ordered area."""
    width_m, height_m = _COLUMNS * _TILE_PX * _PIXEL_M, _ROWS * _TILE_PX * _PIXEL_M
    land = draw_landscape(width_m, height_m, _PIXEL_M, SEED)
    good = [_cut(land, row, column) for row in range(_ROWS) for column in range(_COLUMNS)]
    for name, tiles in (("good", good), ("faulty", _with_faults(good))):
        for tile, sound in zip(tiles, good, strict=True):
            south = sound.transform.f - _TILE_PX * _PIXEL_M
            _write(folder / name / f"{south:.0f}_{sound.transform.c:.0f}.tif", tile)
        atomic.write_text(folder / name / "checkpoints.csv", _points(land, faulty=name == "faulty"))

    area = shapely.box(WEST, NORTH - height_m, WEST + width_m, NORTH)
    collection = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": CRS}},
        "features": [{"type": "Feature", "properties": {}, "geometry": area.__geo_interface__}],
    }
    atomic.write_text(folder / "area.geojson", json.dumps(collection) + "\n")
    atomic.write_text(folder / "contract.toml", _CONTRACT)


def _cut(land: Landscape, row: int, column: int) -> _Tile:
    y, x = row * _TILE_PX, column * _TILE_PX
    transform = Affine(_PIXEL_M, 0, WEST + x * _PIXEL_M, 0, -_PIXEL_M, NORTH - y * _PIXEL_M)
    return _Tile(land.image[y : y + _TILE_PX, x : x + _TILE_PX], transform, transform)


def _with_faults(tiles: list[_Tile]) -> list[_Tile]:
    """One typical fault in each of the six tiles."""
    collar = tiles[0].image.copy()
    cv2.fillPoly(collar, [np.array([(0, 0), (520, 0), (0, 330)])], (0, 0, 0))
    holes = np.full(collar.shape[:2], 255, np.uint8)
    shadows = cv2.blur(tiles[1].image.max(axis=2), (5, 5))[20:-20, 20:-20]
    holes[20:-20, 20:-20][shadows < np.percentile(shadows, 0.25)] = 0
    burnt = cv2.convertScaleAbs(tiles[2].image, alpha=1.62)
    t = tiles[3].transform
    cornered = Affine(t.a, 0, t.c - t.a / 2, 0, t.e, t.f - t.e / 2)
    return [
        replace(tiles[0], image=collar),
        replace(tiles[1], mask=holes),
        replace(tiles[2], image=np.asarray(burnt, np.uint8)),
        replace(tiles[3], world=cornered),
        replace(tiles[4], image=tiles[4].image[:, :-2]),
        replace(
            tiles[5], image=np.asarray(cv2.GaussianBlur(tiles[5].image, (0, 0), 2.2), np.uint8)
        ),
    ]


def _write(path: Path, tile: _Tile) -> None:
    height, width, count = tile.image.shape
    storage = {"tiled": True, "compress": "jpeg", "photometric": "ycbcr", "jpeg_quality": 88}
    with (
        atomic.replacing(path) as partial,
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True),
        rasterio.open(
            partial, "w", "GTiff", width, height, count, CRS, tile.transform, "uint8", **storage
        ) as dataset,
    ):
        dataset.write(tile.image.transpose(2, 0, 1))
        if tile.mask is not None:
            dataset.write_mask(tile.mask)
    atomic.write_text(path.with_suffix(".tfw"), world_file_text(tile.world))


def _points(land: Landscape, faulty: bool) -> str:
    """The marks as the imagery shows them, and a survey that differs by seeded errors."""
    measured = np.array(land.targets) * (1, -1) + (WEST, NORTH)
    errors = np.random.default_rng(SEED).normal(0, 0.26 if faulty else 0.24, measured.shape)
    if faulty:
        errors += (0.55, -0.3)
        errors[len(errors) // 2] = (-1.6, 1.7)
    rows = [
        f"P{number:02},{','.join(f'{value:.2f}' for value in (*(at - error), *at))},0.02"
        for number, (at, error) in enumerate(zip(measured, errors, strict=True), 1)
    ]
    return "\n".join(["id,easting,northing,ortho_easting,ortho_northing,sigma", *rows, ""])
