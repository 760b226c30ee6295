"""The demo's synthetic inputs: frames, their geometry, surveyed points and a contract."""

import json
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import rasterio
import shapely
from affine import Affine
from shapely.affinity import affine_transform

from qc.formats import atomic
from qc.formats.findings_export import write_csv
from qc.formats.orientation import write_orientation
from qc.formats.product_metadata import metadata_text
from qc.synthetic.flight import Array, Pinhole, expose, fly
from qc.synthetic.landscape import draw_landscape
from rules.evidence.product import Product, Shipment

SEED = 7
CRS = "EPSG:25832"
PIXEL_M, TILE_M = 0.2, 200
AREA = shapely.box(560_000, 6_200_000, 560_600, 6_200_400)
_MARGIN_M = 80
_CAMERA = Pinhole(1680, 1120, 11.0, 0.006)
_FLYING_HEIGHT_M = 375
_PER_STRIP = 8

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
camera = "camera.yaml"
orientation = "orientation.csv"
dtm = "dtm.tif"
sources = "frames"
image_error_mm = 0.003
metadata = "metadata.toml"

[rules]
defects.cloud.accept_screening = true
defects.cloud-shadow.accept_screening = true
"""


def true_height(x: Array, y: Array) -> Array:
    """Rolling ground, in metres."""
    east, north = x - AREA.bounds[0], y - AREA.bounds[1]
    return 32 + 6 * np.sin(east / 95) * np.cos(north / 70) + 2 * np.sin((east + 2 * north) / 60)


def write_samples(folder: Path) -> None:
    """Write the frames and everything that goes with them."""
    rng = np.random.default_rng(SEED)
    west, south, east, north = AREA.buffer(_MARGIN_M, join_style="mitre").bounds
    land = draw_landscape(east - west, north - south, PIXEL_M, SEED)
    eastings = np.linspace(AREA.bounds[0] + 35, AREA.bounds[2] - 35, _PER_STRIP).tolist()
    centres = [(x, y) for y, order in ((6_200_305, 1), (6_200_095, -1)) for x in eastings[::order]]
    poses = fly(centres, _FLYING_HEIGHT_M, _PER_STRIP, rng)
    for pose in poses:
        gains = rng.normal(1.04, 0.05) * rng.normal(1, 0.015, 3)
        frame = expose(land.image, (west, north), PIXEL_M, _CAMERA, pose, true_height, gains)
        jpeg = cv2.imencode(".jpg", frame[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, 82])[1]
        atomic.write_bytes(folder / "frames" / f"{pose.name}.jpg", jpeg.tobytes())
    atomic.write_text(folder / "camera.yaml", _CAMERA.yaml())
    write_orientation(folder / "orientation.csv", poses)
    _write_terrain(folder / "dtm.tif", shapely.box(west, south, east, north).buffer(40).bounds)

    def on_map(shape: shapely.Geometry) -> shapely.Geometry:
        return affine_transform(shape, (1, 0, 0, -1, west, north))

    marks = [on_map(shapely.Point(target)) for target in land.targets]
    x, y = shapely.get_coordinates([mark for mark in marks if AREA.buffer(-8).contains(mark)]).T
    surveyed = rng.normal(np.column_stack([x, y, true_height(x, y)]), (0.02, 0.02, 0.03)).round(2)
    rows = [[f"P{number:02}", *point, 0.02] for number, point in enumerate(surveyed.tolist(), 1)]
    write_csv(folder / "survey.csv", ("id", "easting", "northing", "height", "sigma"), rows)
    write_geojson(folder / "area.geojson", [AREA])
    atomic.write_text(folder / "metadata.toml", _metadata())
    atomic.write_text(folder / "contract.toml", _CONTRACT)


def _metadata() -> str:
    party, day, title = "Demo producer (synthetic)", date(2026, 4, 21), "Synthetic demo orthophoto"
    both = {
        "extent": AREA.bounds,
        "bands": "rgb",
        "metadata_responsible": party,
        "metadata_date": day,
    }
    product = both | {
        "title": title,
        "summary": "A drawn landscape.",
        "period": (day, day),
        "type": 1,
    }
    product |= {
        "gsd_m": 0.19,
        "pixel_size_m": PIXEL_M,
        "accuracy_m": 0.6,
        "bits": 8,
        "lens": "normal",
    }
    product |= {
        "pansharpened": False,
        "terrain_model": "A synthetic 4 m grid.",
        "camera_type": "digital",
    }
    product |= {"specification": "Geoforum ORTO2", "responsible": party, "owner": party}
    product |= {"seam_smoothing": "automatic", "seam_visibility": "almost invisible"}
    delivery = both | {
        "identifier": "DEMO-1",
        "product_title": title,
        "supplier": party,
        "crs": CRS,
    }
    delivery |= {"conditions": "unrestricted", "format": "GeoTIFF", "compression_percent": 55}
    return metadata_text(Product.model_validate(product), Shipment.model_validate(delivery))


def write_geojson(path: Path, shapes: Sequence[shapely.Geometry], **properties: Any) -> None:
    """Write shapes in the demo's CRS, to the centimetre."""
    features = [
        {"type": "Feature", "properties": properties, "geometry": shape.__geo_interface__}
        for shape in shapely.transform(shapes, lambda xy: xy.round(2))
    ]
    named = {"type": "name", "properties": {"name": CRS}}
    collection = {"type": "FeatureCollection", "crs": named, "features": features}
    atomic.write_text(path, json.dumps(collection) + "\n")


def _write_terrain(path: Path, bounds: tuple[float, ...]) -> None:
    west, south, east, north = bounds
    x, y = np.meshgrid(np.arange(west, east, 4) + 2, np.arange(north, south, -4) - 2)
    transform, heights = Affine(4, 0, west, 0, -4, north), true_height(x, y).astype(np.float32)
    profile = {"dtype": "float32", "compress": "deflate", "predictor": 3}
    with (
        atomic.replacing(path) as partial,
        rasterio.open(partial, "w", "GTiff", *x.shape[::-1], 1, CRS, transform, **profile) as out,
    ):
        out.write(heights, 1)
