"""Clear ground to fit on: real imagery with an open licence, and synthetic farmland and water."""

import warnings
from functools import cache

import cv2
import numpy as np
import rasterio

from benchmarks.timing import DATA, need

# Each kind, and how often it is drawn. None of it is in `benchmarks.screening`'s held-out set.
OPEN = {
    "naip/*.tif": 5,
    "clear/m_*": 7,
    "clear/OAM*": 3,
    "clear/[HOS][ASJ][RBE]*": 3,
    "clear/*OMWRGB*": 0.7,
    "vienna/ortho.tif": 2,
    "ngi/*_RGB.tif": 4,
    "strasbourg/*.[jJ][pP][gG]": 3,
    "drone/100_*.tif": 2,
    "tiles/water_town_ycbcr.tif": 2,
    "tiles/forest_nodata_255.tif": 0.3,
}
SMEARED = ("HARV_005", "HARV_020")  # the other two are never fitted on
LONGEST_SIDE = 1700
COVERS = np.array(
    [
        (150, 135, 110), (185, 170, 145), (205, 195, 165), (110, 95, 80), (80, 70, 60),
        (165, 155, 140), (95, 125, 70), (130, 150, 90), (65, 95, 55), (40, 60, 40),
        (170, 170, 95), (175, 175, 175), (110, 110, 115), (150, 120, 105), (120, 135, 110),
    ],
    np.float32,
)  # fmt: skip
WATERS = np.array(
    [(20, 35, 45), (25, 65, 70), (55, 50, 40), (85, 100, 95), (60, 85, 110), (105, 115, 90)],
    np.float32,
)
ROOFS = np.array([(245, 245, 245), (215, 220, 230), (190, 100, 85), (70, 70, 75)], np.float32)


def read(path, longest=LONGEST_SIDE):
    """The first three bands, reduced if they are large."""
    with warnings.catch_warnings(action="ignore"), rasterio.open(path) as dataset:
        image = np.dstack(list(dataset.read([1, 2, 3])))
    shrink = longest / max(image.shape)
    if shrink < 1:
        return cv2.resize(image, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    return image


@cache
def open_imagery():
    """The images of each kind."""
    return {pattern: [read(path) for path in sorted(need(DATA).glob(pattern))] for pattern in OPEN}


def between(rng, low, high):
    """Drawn evenly on a logarithmic scale."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def cut(image, side, reduction, rng):
    """A square from anywhere, reduced and turned. A small image is continued by its mirror."""
    span = round(side * reduction)
    rows, columns = (min(span, length) for length in image.shape[:2])
    top = rng.integers(image.shape[0] - rows + 1)
    left = rng.integers(image.shape[1] - columns + 1)
    size = [max(min(round(length / reduction), side), 1) for length in (columns, rows)]
    method = cv2.INTER_AREA if reduction >= 1 else cv2.INTER_CUBIC
    piece = cv2.resize(image[top : top + rows, left : left + columns], size, interpolation=method)
    piece = cv2.copyMakeBorder(piece, 0, side - size[1], 0, side - size[0], cv2.BORDER_REFLECT)
    piece = np.rot90(piece, rng.integers(4))[:: rng.choice([1, -1])]
    return np.ascontiguousarray(piece, np.float32)


def real_ground(side, rng):
    weights = np.array(list(OPEN.values()))
    images = open_imagery()[rng.choice(list(OPEN), p=weights / weights.sum())]
    image = images[rng.integers(len(images))]
    most = np.clip(1.3 * min(image.shape[:2]) / side, 2.2, 9)
    return cut(image, side, between(rng, 1.2, most), rng)


def fractal(side, rng, largest_px, roughness):
    """Noise of unit spread. Each octave has `roughness` times the strength of the one above."""
    cells = max(round(side / largest_px), 1) + 2
    total = rng.standard_normal((cells, cells), np.float32)
    strength = 1.0
    while cells < side:
        cells = min(2 * cells, side)
        strength *= roughness
        total = cv2.resize(total, (cells, cells), interpolation=cv2.INTER_CUBIC)
        total += strength * rng.standard_normal((cells, cells), np.float32)
    total = total[:side, :side]
    return (total - total.mean()) / total.std()


def synthetic_ground(side, rng):
    """Fields, woods, roofs and lakes. They have sharp borders, and soft mottles within."""
    fine = 2 * side
    parcels = _parcels(fine, rng)
    count = parcels.max() + 1
    palette = COVERS[rng.integers(len(COVERS), size=rng.integers(2, 9))]
    colours = palette[rng.integers(len(palette), size=count)] * rng.normal(1, 0.08, (count, 1))
    grain = np.exp(rng.uniform(np.log(0.005), np.log(0.12), count))[parcels]
    mottle = rng.uniform(0, 0.07, count)[parcels]
    texture = grain * fractal(fine, rng, between(rng, 2, 8), 0.9)
    texture += mottle * fractal(fine, rng, between(rng, 20, 120), rng.uniform(0.5, 0.8))
    texture += rng.uniform(0, 0.04, count)[parcels] * _furrows(fine, rng)
    image = (colours[parcels] * (1 + texture)[..., None]).astype(np.float32)
    built = rng.random(count) < rng.uniform(-0.2, 0.7)
    image[built[parcels]] = real_ground(fine, rng)[built[parcels]]
    for _ in range(rng.choice([0, 0, 2, 8])):
        box = (tuple(rng.uniform(0, fine, 2)), (between(rng, 8, 90), between(rng, 8, 60)), 0)
        corners = cv2.boxPoints((*box[:2], rng.uniform(0, 180))).astype(np.int32)
        cv2.fillPoly(image, [corners + rng.integers(0, 4, 2, np.int32)], (35, 40, 50))
        cv2.fillPoly(image, [corners], ROOFS[rng.integers(len(ROOFS))].tolist())
    if rng.random() < 0.4:
        image = _flooded(image, rng)
    return cv2.resize(image, (side, side), interpolation=cv2.INTER_AREA).clip(0, 255)


def wooded(image, rng):
    """With dark, ragged stands of conifers, which are no shadow."""
    side = len(image)
    stands = fractal(side, rng, between(rng, 20, 100), rng.uniform(0.6, 0.8)) - rng.uniform(0, 1.3)
    crowns = fractal(side, rng, between(rng, 1.5, 4), 0.9)
    cover = (2 * stands + crowns).clip(0, 1)[..., None]
    tone = rng.uniform(0.45, 0.8) * image[::8, ::8].mean() * (1 + rng.uniform(0.1, 0.3) * crowns)
    wood = tone[..., None] * np.float32([rng.uniform(0.75, 0.95), 1.1, rng.uniform(0.8, 1.1)])
    return (image + cover * (wood - image)).astype(np.float32)


def paved(image, rng):
    """With pale roads and yards. Twigs and their shadows fray the edges, which is no cloud."""
    side = len(image)
    paving = np.zeros((side, side), np.float32)
    for _ in range(rng.integers(1, 4)):
        course = rng.uniform(0, side, 2) + rng.normal(0, 0.3 * side, (4, 2)).cumsum(axis=0)
        width = round(between(rng, 0.03, 0.22) * side)
        cv2.polylines(paving, [course.astype(np.int32)], False, 1, width)
    paving = cv2.GaussianBlur(paving, (0, 0), between(rng, 0.4, 1.2))
    trees = fractal(side, rng, between(rng, 15, 50), 0.6) - rng.uniform(0, 1.2)
    twigs = rng.uniform(0.15, 0.5) * fractal(side, rng, between(rng, 3, 8), 0.75)
    cover = paving * (1 - (1.5 * trees + twigs).clip(0, 1))
    light = 1 - rng.uniform(0.15, 0.5) * (np.roll(trees, 8, axis=0) + twigs).clip(0, 1)
    colour = rng.uniform(140, 215) * (1 + np.array([1, 0.3, -1]) * rng.uniform(-0.02, 0.08))
    surface = (light * (1 + rng.uniform(0.02, 0.1) * twigs))[..., None] * colour
    return (image + cover[..., None] * (surface - image)).astype(np.float32)


def _parcels(side, rng):
    y, x = np.mgrid[:side, :side].astype(np.float32)
    heading = rng.uniform(0, np.pi)
    parcels = np.zeros((side, side), np.int32)
    for number in range(1, round(between(rng, 1, 70))):
        row, column = rng.integers(side, size=2)
        turn = heading + rng.choice([0, np.pi / 2]) + rng.normal(0, 0.15)
        beyond = (x - column) * np.cos(turn) + (y - row) * np.sin(turn) > 0
        parcels[beyond & (parcels == parcels[row, column])] = number
    return parcels


def _furrows(side, rng):
    y, x = np.mgrid[:side, :side]
    turn = rng.uniform(0, np.pi)
    steps = np.linspace(-2 * side, 2 * side, round(4 * side / between(rng, 1.5, 12)))
    return np.interp(x * np.cos(turn) + y * np.sin(turn), steps, rng.normal(size=steps.size))


def _flooded(image, rng):
    """Water, with shallows along its shore."""
    side = len(image)
    depth = fractal(side, rng, between(rng, 80, 300), rng.uniform(0.3, 0.55)) + rng.normal(0, 1.3)
    water = WATERS[rng.integers(len(WATERS))] * rng.uniform(0.7, 1.3)
    shallows = np.exp(-depth.clip(0) / between(rng, 0.05, 0.6))[..., None]
    ripple = between(rng, 0.003, 0.06) * fractal(side, rng, 3, 0.9)
    swell = rng.uniform(0, 0.04) * fractal(side, rng, 150, 0.5)
    surface = water * (1 + ripple + swell)[..., None]
    surface += shallows * max(rng.uniform(-30, 60), 0) * np.array([rng.uniform(0.3, 1), 1, 0.7])
    return np.where(depth[..., None] > 0, surface, image).astype(np.float32)
