"""Evidence built in memory: a sound lot by default, with whatever fault a test gives it.

A tile is 100 pixels of 0.5 m a side. Positions are given in pixels from the lot's north-west
corner, and `ground` and `spot` turn them into coordinates.
"""

import itertools
import math
from datetime import date

import numpy as np
import shapely
from affine import Affine

from rules.evidence.block import Block
from rules.evidence.coverage import Coverage, Neighbours
from rules.evidence.documents import Document, Item
from rules.evidence.flight import Exposure, HeightError
from rules.evidence.header import BAND_NAMES, Bands, Crs, Header
from rules.evidence.histogram import Histogram
from rules.evidence.lot import LotEvidence
from rules.evidence.pixels import (
    BandFigures,
    Candidate,
    Patch,
    PixelEvidence,
    Screened,
    Tones,
    Voids,
)
from rules.evidence.points import CheckPoint, CheckPoints
from rules.evidence.product import Metadata, Product, Shipment
from rules.evidence.quality import EDGE_STRETCHES, Colours, Detail, Levels, Lines, Resolution
from rules.evidence.seams import Seam, Seams, Station
from rules.evidence.terrain import HeightEvidence
from rules.evidence.tile import ReadFailure, TileEvidence
from rules.findings import Finding, Status

WEST = 560_000.0
NORTH = 6_200_000.0
PIXEL = 0.5
SIDE = 100

UTM = Crs("EPSG:25832", "ETRS89 / UTM zone 32N", "", geographic=False)
SWEREF = Crs("EPSG:3006", "SWEREF99 TM", "", geographic=False)
DEGREES = Crs("EPSG:4326", "WGS 84", "", geographic=True)


def spot(column, row):
    """Easting and northing of a position in pixels."""
    return WEST + column * PIXEL, NORTH - row * PIXEL


def ground(left=0, top=0, right=SIDE, bottom=SIDE):
    """A box on the ground, from its sides in pixels."""
    return shapely.box(*spot(left, bottom), *spot(right, top))


def placed(column=0, row=0, pixel=PIXEL):
    """The transform of a north-up tile whose corner is at a position in pixels."""
    west, north = spot(column, row)
    return Affine(pixel, 0, west, 0, -pixel, north)


def bands(layout="rgb", dtype="uint8", **changes):
    indexes = tuple(range(1, len(BAND_NAMES[layout]) + 1))
    return Bands(layout, indexes, dtype, **changes)


def header(**changes):
    sound = {
        "driver": "GTiff",
        "width": SIDE,
        "height": SIDE,
        "bands": bands(),
        "nodata": None,
        "has_mask": False,
        "compression": "lzw",
        "lossy": False,
        "block_shape": (256, 256),
        "one_strip": False,
        "crs": UTM,
        "crs_source": "file",
        "own_transform": placed(),
        "world_file": None,
        "metres_per_unit": (1.0, 1.0),
    }
    return Header(**sound | changes)


def figures(mean=115.0, std=30.0, min=10, max=240, at_min=1, at_max=1):
    return BandFigures(mean, std, min, max, at_min, at_max)


def detail(px=1.0, contrast=8.0, **changes):
    sound = {
        "resolution": Resolution(px, contrast),
        "softest_part": None,
        "noise": 0.0,
        "only_noise": False,
        "harshness": 6.0,
        "jpeg_quality": None,
        "fringe_px": 0.0,
        "softest_band": (2, 0.9),
    }
    return Detail(**sound | changes)


def colours(edge=(120, 120, 100), **changes):
    """`edge` is the colour all along the tile's edges."""
    sound = {
        "twins": (),
        "variety": 8.0,
        "first_to_second": 0.25,
        "second_to_third": 0.3,
        "first_to_third": 0.35,
        "warmth": 0.1,
        "shade": 0.5,
        "greenness": 0.08,
        "darkest": (25.0, 30.0, 40.0),
        "brightest": (210.0, 208.0, 200.0),
        "edges": bytes(edge) * 4 * EDGE_STRETCHES,
    }
    return Colours(**sound | changes)


def pixels(
    valid=SIDE * SIDE,
    voids=None,
    every_band=None,
    by_band=None,
    blur_px=0.7,
    tone_cells=(115.0,) * 16,
    tone_edges=((115.0,) * 8,) * 4,
    candidates=(),
    band_offset_px=0.1,
    **more,
):
    """What a scan leaves. Any further keyword is a measurement, by the name of its module."""
    names = ("red", "green", "blue", "nir", "pan", "intensity")
    all_figures = dict.fromkeys(names, every_band or figures()) | (by_band or {})
    measurements = {
        "sharpness": blur_px,
        "tones": Tones(tone_cells, tone_edges),
        "candidates": Screened(candidates),
        "detail": detail(),
        "levels": Levels(low=30, median=115, high=200, step=1),
        "colours": colours(),
        "lost_bands": (),
        "lines": Lines((), 0, 0.0),
        "overviews": (),
        "band_offset": band_offset_px,
    }
    return PixelEvidence(valid, all_figures if valid else {}, voids or Voids(), measurements | more)


def patch(left, top, right, bottom):
    outline = shapely.box(left, top, right, bottom)
    return Patch(round(outline.area), outline.wkb_hex)


def candidate(kind, count, box=(10, 10, 30, 30), **more):
    return Candidate(kind, count, box, **more)


def heights(voids=(), spikes=(), edges=((50.0,) * 8,) * 4):
    return HeightEvidence(SIDE * SIDE - len(voids), len(voids), voids, spikes, edges)


def tile(name="a.tif", **changes):
    """A tile. Each keyword is a field of the tile's evidence, or else of its header."""
    of_header = {key: changes.pop(key) for key in Header.__annotations__ if key in changes}
    known = header(**of_header)
    sound = {"known_header": known, "known_pixels": pixels(), "placement": known.transform}
    return TileEvidence(name, **sound | changes)


def tile_at(column, row=0, name="b.tif", **changes):
    return tile(name, own_transform=placed(column, row), **changes)


def unsampled(column=SIDE, row=0, name="unsampled.tif", **changes):
    return tile_at(column, row, name, inspected=False, known_pixels=None, **changes)


def unopened(name="broken.tif", damaged=True, **changes):
    return TileEvidence(name, failure=ReadFailure("It is cut short.", damaged), **changes)


def swedish_tile(name="6725000_615000_2025.tif", pixel=0.5, side_m=5000, corner=None, **changes):
    west, south = corner or (615_000, 6_725_000)
    size = round(side_m / pixel)
    transform = Affine(pixel, 0, west, 0, -pixel, south + side_m)
    sound = {"crs": SWEREF, "own_transform": transform, "width": size, "height": size}
    return tile(name, **sound | changes)


def histogram(counts):
    """From a mapping of grey value to count."""
    filled = np.zeros(max(counts, default=0) + 1, np.int64)
    filled[list(counts)] = list(counts.values())
    return Histogram.from_counts(filled)


def block(counts=None, bits=8, layout="rgb", exempt=None, **by_band):
    """A block whose bands all have the same counts, but for those that are named."""
    counts = counts or {85: 5000, 145: 5000}
    names = (*BAND_NAMES[layout], "intensity")
    histograms = {name: histogram(by_band.get(name, counts)) for name in names}
    return Block(histograms, bits, exempt and histogram(exempt))


def coverage(tiles, collars=None, edge_voids=None):
    frames = {index: own.footprint for index, own in enumerate(tiles) if own.footprint}
    if not frames:
        return None
    neighbours = tuple(
        Neighbours(first, second)
        for first, second in itertools.combinations(frames, 2)
        if frames[first].distance(frames[second]) < 20 * PIXEL
    )
    union = shapely.union_all(list(frames.values()))
    span = tiles[min(frames)].pixel_span
    return Coverage(union, collars or shapely.Polygon(), neighbours, span, edge_voids or {})


def lot_of(*tiles, collars=None, edge_voids=None, **known):
    """A lot of some tiles, or of one sound tile. The keywords are those of `LotEvidence`."""
    tiles = tiles or (tile(),)
    sound = {
        "crs": UTM,
        "known_block": block(),
        "known_coverage": coverage(tiles, collars, edge_voids),
    }
    return LotEvidence(tiles=tiles, **sound | known)


def scanned(**measured):
    """A lot of one tile, whose scan left this."""
    return lot_of(tile(known_pixels=pixels(**measured)))


def ring(radius, n=20, shift=(0, 0)):
    """Residuals of one length in all directions. Their mean is the shift."""
    angles = (2 * math.pi * index / n for index in range(n))
    return [(shift[0] + radius * math.cos(a), shift[1] + radius * math.sin(a)) for a in angles]


def check_points(residuals, at=None, **columns):
    """Points P0, P1 and so on. `at` has their positions in pixels; a column has one value."""
    positions = [spot(*position) for position in at] if at else [()] * len(residuals)
    rows = enumerate(zip(residuals, positions, strict=True))
    return tuple(CheckPoint(f"P{i}", *dxy, *place, **columns) for i, (dxy, place) in rows)


def surveyed(residuals, at=None, **table):
    """A sound lot with check points."""
    return lot_of(known_points=CheckPoints(check_points(residuals, at), **table))


def height_errors(errors, category="on"):
    return tuple(HeightError(f"H{i}", error, category) for i, error in enumerate(errors))


def frame(id="f1", **known):
    return Exposure(id, spot(50, 50), **known)


# The mandatory fields of Geoforum's tables 3.3 and 3.4, true of the sound lot.
PRODUCT = {
    "title": "Spring 2025",
    "summary": "A town.",
    "extent": ground().bounds,
    "period": (date(2025, 4, 20), date(2025, 4, 22)),
    "gsd_m": 0.4,
    "pixel_size_m": 0.5,
    "accuracy_m": 0.625,
    "bits": 8,
    "bands": "rgb",
    "pansharpened": False,
    "terrain_model": "Laser, 2020",
    "specification": "ORTO1",
    "responsible": "A",
    "metadata_responsible": "B",
    "metadata_date": date(2025, 6, 1),
    "owner": "C",
    "lens": "normal",
    "camera_type": "digital",
    "type": 1,
    "seam_smoothing": "automatic",
    "seam_visibility": "invisible",
}
DELIVERY = {
    "identifier": "1",
    "product_title": "Spring 2025",
    "extent": ground().bounds,
    "supplier": "D",
    "metadata_responsible": "B",
    "conditions": "licensed",
    "metadata_date": date(2025, 6, 1),
    "format": "GeoTIFF",
    "compression_percent": 60,
    "crs": "epsg:25832",
    "bands": "rgb",
}


def declaring(**product):
    """Metadata that declares these keys of the product, and nothing else."""
    return Metadata("metadata.toml", Product(**product), Shipment())


def document(*features, name="side.json", **changes):
    """A GeoJSON side file. A feature is a geometry and its fields."""
    return Document(name, items=tuple(Item(*feature) for feature in features), **changes)


def seam(offsets, name="f1 / f2", length_px=100.0, tone_step=None, method="sources"):
    """A seam down the middle of the first tile, with a station every 2 pixels.

    An offset is a pair, a number of pixels east, or None where nothing was measured. A dict gives
    a station's fields.
    """
    stations = []
    for index, offset in enumerate(offsets):
        pair = (offset, 0.0) if isinstance(offset, int | float) else offset
        fields = {"offset_px": None} | offset if isinstance(offset, dict) else {"offset_px": pair}
        stations.append(Station(spot(50, 2 * index), 2.0 * index, **fields))
    line = (spot(50, 0), spot(50, SIDE))
    return Seam(name, (line,), length_px, method, tuple(stations), tone_step)


def seamed(*seams, pieces=(), buildings=None, doubt=None, **known):
    """A sound lot with seams. The pieces are named f0, f1 and so on."""
    named = tuple((f"f{index}", piece) for index, piece in enumerate(pieces))
    return lot_of(known_seams=Seams(seams, named, buildings, doubt), **known)


def finding(status, rule="format.crs", subject="lot", binding=True, tile=None, **changes):
    """A finding for the verdict and what follows it. One on a tile has that as its subject."""
    plain = {"value": None, "unit": "", "limit": None, "message": "Found."}
    return Finding(
        rule, tile or subject, Status(status), binding=binding, tile=tile, **plain | changes
    )
