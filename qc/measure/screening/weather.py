"""Cloud, cloud shadow, snow and a hot spot, from a small picture of a tile."""

import math
from collections.abc import Iterator

import cv2
import numpy as np

from qc.formats.pixels import Pixels
from qc.measure.screening.hot_spot import hot_spot
from qc.measure.screening.marks import Truth, likelier, marks_of
from qc.measure.screening.network import chances
from qc.measure.screening.weather_layers import layers_of
from rules.evidence.header import BandLayout
from rules.evidence.pixels import LEAST_CONFIDENCE, Candidate

SIDE = 256  # of the picture, at most
FEWEST_PIXELS = 2000  # of the picture, that hold image

_WHOLLY_VALID = 0.999  # of a pixel, after shrinking
_BURNT_OUT_RIM = 205
_BRIGHTEST_PERCENTILE = 99.5
_USUAL_BRIGHTEST = 165
_MOST_GAIN = 1.6
_STRIDE = 16  # the network's coarsest step
_ANSWER_PX = 4
_LEAST_SHARE = 0.003  # of the picture, for a mark
_LEAST_PIXELS = 60
_LEAST_SHADOW_M = 25  # the side of a square: anything smaller is a tree's or a house's
_HOT_SPOT_CHANCE = 0.9
# Weather is rarer in a delivery than in what the network was fitted on.
_CLOUD_ODDS = 0.4
_SHADOW_ODDS = 0.45
# The odds of a cloud grow with this power of its size, from this share of the tile up.
_SIZE_POWER = 0.6
_SMALL_SHARE = 0.015

# Water is darker in near-infrared than in green. Cloud, snow and shaded land are not.
_WATER_NIR_SHARE = 0.6
_ON_WATER = 0.4  # what is left of a chance there


def screen_weather(
    bands: Pixels, layout: BandLayout, imaged: Truth, reduction: float, pixel_m: float
) -> list[Candidate] | None:
    """From a tile's thumbnail on the 8-bit scale. None if it holds too little image."""
    height, width = imaged.shape
    bands, imaged = _shrunk(bands, _with_burnt_out(bands, imaged))
    if imaged.sum() < FEWEST_PIXELS:
        return None
    cell_px = reduction * width / imaged.shape[1], reduction * height / imaged.shape[0]
    picture = _natural(bands, layout)
    found = _chances(_exposed(picture, imaged), imaged)
    if (water := _water(bands, layout)) is not None:
        found[:, water] *= _ON_WATER
    return list(_marks(found, picture, imaged, cell_px, pixel_m))


def _chances(picture: Pixels, imaged: Truth) -> Pixels:
    """Of cloud, cloud shadow and snow, by row and column."""
    height, width = imaged.shape
    filled = picture if imaged.all() else _filled(picture, imaged)
    padded = cv2.copyMakeBorder(
        filled, 0, -height % _STRIDE, 0, -width % _STRIDE, cv2.BORDER_REFLECT
    )
    answer = chances("weather", layers_of(padded))
    planes = [cv2.resize(plane, None, fx=_ANSWER_PX, fy=_ANSWER_PX) for plane in answer]
    return np.array(planes)[:, :height, :width] * imaged


def _marks(
    found: Pixels, picture: Pixels, imaged: Truth, cell_px: tuple[float, float], pixel_m: float
) -> Iterator[Candidate]:
    least = max(_LEAST_SHARE * imaged.size, _LEAST_PIXELS)
    shadow_cells = (_LEAST_SHADOW_M / pixel_m) ** 2 / math.prod(cell_px)
    cloud, shadow, snow = found
    area_px = imaged.size * math.prod(cell_px)
    clouds = [_by_size(mark, area_px) for mark in marks_of("cloud", cloud, least, cell_px)]
    yield from clouds
    for mark in marks_of("cloud shadow", shadow, max(least, shadow_cells), cell_px):
        yield likelier(mark, _SHADOW_ODDS)
    yield from marks_of("snow", snow, least, cell_px)
    if not any(mark.confidence >= LEAST_CONFIDENCE for mark in clouds):
        spot = hot_spot(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY), imaged)
        yield from marks_of("hot spot", spot * _HOT_SPOT_CHANCE, least, cell_px)


def _by_size(mark: Candidate, area_px: float) -> Candidate:
    """A roof or a heap of sand can mislead the network, but seldom over much of a tile."""
    return likelier(mark, _CLOUD_ODDS * max(mark.pixels / area_px / _SMALL_SHARE, 1) ** _SIZE_POWER)


def _with_burnt_out(bands: Pixels, imaged: Truth) -> Truth:
    """Where white is the nodata value, the brightest cloud is nodata too. It fades into white."""
    if imaged.all():
        return imaged
    grey = bands[..., :3].mean(axis=2)
    voids = (~imaged).view(np.uint8)
    count, found = cv2.connectedComponents(voids)
    labels = np.asarray(found, np.int32)
    beside = cv2.dilate(labels.astype(np.float32), np.ones((3, 3))).astype(np.int32)[imaged]
    rims = np.bincount(beside, grey[imaged], count) / np.maximum(
        np.bincount(beside, None, count), 1
    )
    cores = np.bincount(labels.ravel(), grey.ravel(), count) / np.bincount(labels.ravel()).clip(1)
    return np.asarray(imaged | ((rims > _BURNT_OUT_RIM) & (cores > rims))[labels])


def _exposed(picture: Pixels, imaged: Truth) -> Pixels:
    """A dark picture is brightened, as the network knows cloud as bright."""
    brightest = np.percentile(picture[..., 1][imaged], _BRIGHTEST_PERCENTILE)
    return picture * np.float32(np.clip(_USUAL_BRIGHTEST / max(brightest, 1), 1, _MOST_GAIN))


def _shrunk(bands: Pixels, imaged: Truth) -> tuple[Pixels, Truth]:
    shrink = SIDE / max(imaged.shape)
    if shrink >= 1:
        return bands, imaged
    size = [max(round(side * shrink), 1) for side in imaged.shape[::-1]]
    small = cv2.resize(bands, size, interpolation=cv2.INTER_AREA)
    share = cv2.resize(imaged.astype(np.float32), size, interpolation=cv2.INTER_AREA)
    return np.atleast_3d(small), share > _WHOLLY_VALID


def _natural(bands: Pixels, layout: BandLayout) -> Pixels:
    """Red, green and blue, or the nearest that the bands allow."""
    if layout == "pan":
        return cv2.cvtColor(bands, cv2.COLOR_GRAY2RGB)
    if layout == "cir":
        nir, red, green = cv2.split(bands)
        return cv2.merge([red, 0.85 * green + 0.15 * nir, green])
    return np.ascontiguousarray(bands[..., :3])


def _water(bands: Pixels, layout: BandLayout) -> Truth | None:
    """None without near-infrared."""
    if layout == "rgbi":
        nir, green = bands[..., 3], bands[..., 1]
    elif layout == "cir":
        nir, green = bands[..., 0], bands[..., 2]
    else:
        return None
    return np.asarray(cv2.blur(nir - _WATER_NIR_SHARE * green, (5, 5)) < 0)


def _filled(picture: Pixels, imaged: Truth) -> Pixels:
    """Nodata gets the mirror image of the ground beside it, since a flat fill looks like cloud."""
    from scipy.ndimage import distance_transform_edt

    nearest = distance_transform_edt(~imaged, return_distances=False, return_indices=True)
    last = np.reshape(imaged.shape, (2, 1, 1)) - 1
    mirrored = np.clip(2 * nearest - np.indices(imaged.shape), 0, last)
    source = np.where(imaged[*mirrored], mirrored, nearest)
    return np.ascontiguousarray(picture[*source])
