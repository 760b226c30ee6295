"""Small synthetic lots with planted faults."""

import json
from functools import cache

import cv2
import numpy as np
import rasterio
import shapely
from affine import Affine

import qc
from rules.specs.combine import load_spec

WEST, NORTH, PIXEL, SIDE = 560_000.0, 6_200_000.0, 0.2, 128
SPAN = SIDE * PIXEL


@cache
def _scene(height, width, seed):
    rng = np.random.default_rng(seed)
    frequency = np.hypot(np.fft.fftfreq(height)[:, None], np.fft.rfftfreq(width))
    spectrum = np.fft.rfft2(rng.standard_normal((height, width))) / np.maximum(frequency, 1 / 40)
    grey = np.fft.irfft2(spectrum, (height, width))
    return (grey - grey.mean()) / grey.std()


def scene(height=SIDE, width=None, bands=3, seed=0, mean=115, std=30):
    """Bands of a 1/f texture like that of aerial imagery, with no value at 0 or 255."""
    grey = mean + std * _scene(height, width or height, seed)
    tints = np.array([0, 4, -20, 10][:bands])[:, None, None]
    return np.clip(np.round(grey + tints), 1, 254).astype(np.uint8)


def coloured(pixels):
    """A scene with reddish patches and blue shade, so that it is no tinted grey."""
    _, height, width = pixels.shape
    patches = np.array([-1, 0, 1, 0][: len(pixels)])[:, None, None] * _scene(height, width, 99)
    blue_shade = np.array([0, 0, 0.2, 0][: len(pixels)])[:, None, None] * (pixels.mean() - pixels)
    return np.clip(np.round(pixels + 3 * patches + blue_shade), 1, 254).astype(np.uint8)


def ground_at(transform, **look):
    """A tile of ground that runs on into its neighbours, and is a copy of none.

    The scene wraps around, so it continues itself. Away from the first tile, its middle gives way
    to another. The keywords are those of `scene`.
    """
    column = round((transform.c - WEST) / transform.a)
    row = round((transform.f - NORTH) / transform.e)
    shared = np.roll(scene(**look), (-row, -column), axis=(1, 2))
    if abs(column) < SIDE / 2 and abs(row) < SIDE / 2:
        return shared
    own = scene(seed=(abs(column), abs(row), column < 0, row < 0), **look)
    from_edge = np.minimum(np.arange(SIDE), np.arange(SIDE)[::-1])
    ramp = np.clip((from_edge - 4) / 16, 0, 1)
    weight = np.outer(ramp, ramp)
    return np.round(shared * (1 - weight) + own * weight).astype(np.uint8)


def flat_histogram(values, counts, bands=3):
    """A grey image in which each value occurs exactly so often. The total is a multiple of 100."""
    pixels = np.random.default_rng(0).permutation(np.repeat(values, counts)).astype(np.uint8)
    return np.stack([pixels.reshape(100, -1)] * bands)


def blurred(pixels, sigma):
    return np.stack([cv2.GaussianBlur(band, (0, 0), sigma) for band in pixels])


def at(column=0, row=0, east_px=0.0, pixel=PIXEL, side=SIDE):
    """The transform of a tile in a grid of tiles."""
    west, north = WEST + (column * side + east_px) * pixel, NORTH - row * side * pixel
    return Affine(pixel, 0, west, 0, -pixel, north)


def write_raster(path, pixels, mask=None, colours=None, tags=None, **profile):
    count, height, width = pixels.shape
    profile = {"driver": "GTiff", "crs": "EPSG:25832", "transform": at()} | profile
    if profile["driver"] == "GTiff" and count >= 3:
        profile = {"photometric": "rgb", "alpha": "unspecified"} | profile
    path.parent.mkdir(parents=True, exist_ok=True)
    shape = {"width": width, "height": height, "count": count, "dtype": pixels.dtype}
    with rasterio.open(path, "w", **shape, **profile) as dataset:
        if colours:
            dataset.colorinterp = [rasterio.enums.ColorInterp[name] for name in colours]
        dataset.update_tags(**tags or {})
        dataset.write(pixels)
        if mask is not None:
            dataset.write_mask(mask)
    path.with_name(f"{path.name}.aux.xml").unlink(missing_ok=True)
    return path


def write_world_file(path, transform, centre=True):
    t, half = transform, 0.5 * centre
    numbers = t.a, t.d, t.b, t.e, t.c + half * t.a, t.f + half * t.e
    path.write_text("".join(f"{number!r}\n" for number in numbers))


def write_geojson(path, shapes, properties=None, crs="EPSG:25832"):
    features = [
        {"type": "Feature", "properties": props, "geometry": shapely.geometry.mapping(shape)}
        for shape, props in zip(shapes, properties or [{}] * len(shapes), strict=True)
    ]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"type": "FeatureCollection", **named, "features": features}))
    return path


def spread_positions(n):
    """Positions in the first tile: a grid, dealt out to the four quadrants in turn."""
    side = int(np.ceil(np.sqrt(n / 4)))
    cells = [
        (q % 2 * side + i % side, q // 2 * side + i // side)
        for i in range(side**2)
        for q in range(4)
    ]
    return (np.array(cells[:n]) + 0.5) * (SPAN, -SPAN) / (2 * side) + (WEST, NORTH)


def ring_residuals(rmse, n=20, shift=(0, 0)):
    """Residuals of equal length in all directions, whose mean is exactly the shift."""
    angles = 2 * np.pi * np.arange(n) / n
    return rmse * np.column_stack([np.cos(angles), np.sin(angles)]) + shift


def only(result, rule, subject=None):
    """The one finding of a rule, or of a rule on a subject."""
    [finding] = [f for f in result.findings if f.rule == rule and subject in (None, f.subject)]
    return finding


def failed_rules(result):
    return {finding.rule for finding in result.findings if finding.status == "fail"}


class Lot:
    """A delivery under construction in a temporary folder."""

    def __init__(self, root):
        self.root, self.folder, self.out = root, root / "delivery", root / "result"
        self.folder.mkdir()

    def tile(self, name="a.tif", pixels=None, **profile):
        if pixels is None:
            pixels = ground_at(profile.get("transform") or at())
        return write_raster(self.folder / name, pixels, **profile)

    def grid(self, columns, rows, without=(), **profile):
        """Tiles named by column and row."""
        for column, row in np.ndindex(columns, rows):
            if (column, row) not in without:
                self.tile(f"{column}_{row}.tif", transform=at(column, row), **profile)

    def points(self, residuals, positions=None, **columns):
        positions = spread_positions(len(residuals)) if positions is None else positions
        rows = [["id", "easting", "northing", "ortho_easting", "ortho_northing", *columns]]
        for index, (position, residual) in enumerate(zip(positions, residuals, strict=True)):
            extra = [values[index] for values in columns.values()]
            rows.append([f"P{index}", *position, *np.add(position, residual), *extra])
        path = self.root / "points.csv"
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return path

    def area(self, *shapes):
        return write_geojson(self.root / "ordered.geojson", shapes)

    def contract(self, text):
        path = self.root / "contract.toml"
        path.write_text(text)
        return path

    def points_only(self, spec):
        """A contract in which, of what a class adds, only pixel size and check points count."""
        own = load_spec([spec]).requirements
        kept = ("accuracy.rmse", "accuracy.points", "accuracy.outliers", "format.pixel-size")
        off = [
            id
            for id, r in own.items()
            if r.source != "basic" and r.mode == "binding" and id not in kept
        ]
        path = self.root / "points-only.toml"
        path.write_text(f'extends = "{spec}"\n[rules]\n' + "".join(f'{id} = "off"\n' for id in off))
        return str(path)

    def check(self, spec="basic", rules=None, **options):
        """Check against a spec, with `rules` as the body of a contract's [rules] table."""
        if rules:
            spec = self.contract(f"extends = {json.dumps(spec)}\n[rules]\n{rules}\n")
        return qc.check(self.folder, spec=spec, **options)

    def finding(self, rule, *args, subject=None, **options):
        return only(self.check(*args, **options), rule, subject)
