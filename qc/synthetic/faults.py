"""Planting faults in the demo's production, and measuring its survey marks as a person would."""

import csv
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import rasterio
from affine import Affine
from rasterio.windows import Window

from qc.formats import atomic
from qc.formats.findings_export import write_csv
from qc.formats.orientation import read_orientation, write_orientation
from qc.formats.world_file import world_file_text
from rules.evidence.header import apply

_SHIFT_M, _STRAY_M, _STRAY_FRAME = (0.6, -0.4, 0), (0.2, 1.3, 0), "2_04"
_SEARCH_PX = 14


def misorient(orientation: Path, out: Path) -> None:
    """Write an orientation in which the block is shifted, and one frame more than the rest."""
    poses = []
    for pose in read_orientation(orientation).poses:
        error = np.add(_SHIFT_M, _STRAY_M) if pose.name == _STRAY_FRAME else _SHIFT_M
        x, y, z = np.add(pose.position, error).tolist()
        poses.append(replace(pose, position=(x, y, z)))
    write_orientation(out, poses)


def spoil_tiles(tiles: Sequence[Path]) -> None:
    """Give each of six tiles one typical fault."""
    for number, path in enumerate(tiles):
        with rasterio.open(path) as dataset:
            image, profile = dataset.read().transpose(1, 2, 0).copy(), dataset.profile
        t = world = profile["transform"]
        if number == 0:  # an undeclared collar, with a JPEG fringe
            cv2.fillPoly(image, [np.array([(0, 0), (520, 0), (0, 330)])], (0, 0, 0))
            profile |= {"nodata": None, "compress": "jpeg", "photometric": "ycbcr"}
        elif number == 1:  # shadows that turn into holes
            shadows = cv2.blur(image.max(axis=2), (5, 5))[20:-20, 20:-20]
            image[20:-20, 20:-20][shadows < np.percentile(shadows, 0.25)] = 0
        elif number == 2:
            image = cv2.convertScaleAbs(image, alpha=1.35)
        elif number == 3:  # a world file that holds the corner
            world = Affine(t.a, 0, t.c - t.a / 2, 0, t.e, t.f - t.e / 2)
        elif number == 4:
            image = image[:, :-2]
        else:
            image = cv2.GaussianBlur(image, (0, 0), 2.0)
        profile |= {"width": image.shape[1]}
        with atomic.replacing(path) as partial, rasterio.open(partial, "w", **profile) as dataset:
            dataset.write(image.transpose(2, 0, 1))
        atomic.write_text(path.with_suffix(".tfw"), world_file_text(world))


def measure_marks(survey: Path, mosaic: Path, out: Path) -> None:
    """Find each white mark near its surveyed place, and write a check-point table."""
    ring = np.zeros((15, 15), np.float32)
    cv2.circle(ring, (7, 7), 6, (-0.25,), -1)
    cv2.circle(ring, (7, 7), 2, (1,), -1)
    rows = []
    with rasterio.open(mosaic) as dataset, survey.open(newline="") as table:
        for point in csv.DictReader(table):
            row, column = dataset.index(float(point["easting"]), float(point["northing"]))
            reach = _SEARCH_PX + 7
            window = Window(column - reach, row - reach, 2 * reach + 1, 2 * reach + 1)
            green = dataset.read(2, window=window).astype(np.float32)
            y, x = np.unravel_index(
                cv2.filter2D(green, -1, ring)[7:-7, 7:-7].argmax(), (2 * _SEARCH_PX + 1,) * 2
            )
            core = green[y + 3 : y + 12, x + 3 : x + 12]
            moments = cv2.moments(np.maximum(core - (core.min() + core.max()) / 2, 0))
            across, down = (moments[key] / moments["m00"] + 3.5 for key in ("m10", "m01"))
            found = apply(dataset.transform, window.col_off + x + across, window.row_off + y + down)
            rows.append([*point.values(), *np.round(found, 2).tolist()])
    header = ("id", "easting", "northing", "height", "sigma", "ortho_easting", "ortho_northing")
    write_csv(out, header, rows)
