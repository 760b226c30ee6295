"""Fit the network that finds cloud, cloud shadow and snow: `python -m benchmarks.fitting.weather`.

Real cloud is seen only from satellites, and most clear ground from aircraft. So that the network
cannot learn the sensor, most examples are the same ground with and without cloud laid over it.
"""

from functools import cache

import cv2
import numpy as np
import torch
from torch import nn
from torch.nn import functional

from benchmarks.fitting import sky
from benchmarks.fitting.ground import (
    between,
    cut,
    paved,
    read,
    real_ground,
    synthetic_ground,
    wooded,
)
from benchmarks.fitting.training import fit, layer, store
from benchmarks.timing import DATA
from qc.measure.screening.weather_layers import LAYERS, layers_of

SIDE, ANSWER_SIDE = 128, 32
STEPS = 15000
CLOUD, SHADOW, SNOW = range(3)


class Network(nn.Module):
    """Four halvings, a look around and at the whole picture, and two doublings."""

    def __init__(self):
        super().__init__()
        self.quarter = nn.Sequential(layer(LAYERS, 16, 2), layer(16, 16, 2))
        self.eighth = nn.Sequential(layer(16, 32, 2), layer(32, 32))
        self.sixteenth = nn.Sequential(layer(32, 48, 2), layer(48, 48))
        self.around = layer(48, 48, spacing=2)
        self.whole = nn.Conv2d(48, 48, 1)
        self.to_eighth = layer(48, 32)
        self.to_quarter = layer(32, 16)
        self.answer = nn.Sequential(layer(16, 16, size=1), nn.Conv2d(16, 3, 1))

    def forward(self, layers):
        quarter = self.quarter(layers)
        eighth = self.eighth(quarter)
        coarse = self.sixteenth(eighth)
        coarse = coarse + self.around(coarse)
        coarse = coarse * torch.sigmoid(self.whole(functional.adaptive_avg_pool2d(coarse, 1)))
        eighth = eighth + functional.interpolate(self.to_eighth(coarse), scale_factor=2)
        quarter = quarter + functional.interpolate(self.to_quarter(eighth), scale_factor=2)
        return self.answer(quarter)


@cache
def synthetic_grounds():
    rng = np.random.default_rng(1)
    return [synthetic_ground(SIDE + 32, rng) for _ in range(900)]


@cache
def real_snow():
    return read(DATA / "snow/everest.tif")


def example(rng):
    """The layers, the truth for each class, and how much each pixel of the truth counts."""
    truth = np.zeros((3, SIDE, SIDE), np.float32)
    weight = np.ones_like(truth)
    make = rng.choice([planted, from_satellite, from_mountains], p=[0.84, 0.145, 0.015])
    image = make(truth, weight, rng)
    return layers_of(sky.processed(image, rng)), _reduced(truth), _reduced(weight)


def planted(truth, weight, rng):
    if rng.random() < 0.6:
        image = real_ground(SIDE, rng)
    else:
        grounds = synthetic_grounds()
        image = cut(grounds[rng.integers(len(grounds))], SIDE, rng.uniform(1, 1.25), rng)
    if rng.random() < 0.18:
        image = wooded(image, rng)
    if rng.random() < 0.15:
        image = paved(image, rng)
    if rng.random() < 0.04:
        image, truth[SNOW] = sky.under_snow(image, rng)
    cloudy = rng.random() < 0.38
    if rng.random() < (0.3 if cloudy else 0.25):
        shade = sky.shade_of(_opacity(rng), rng)
        if shade.mean() < 0.8:
            image = sky.under_shadow(image, shade, rng)
            _settle(truth[SHADOW], weight[SHADOW], shade, 0.2, 0.55)
            weight[SHADOW][image.max(axis=2) < 18] = 0
    if cloudy:
        opacity = _opacity(rng) * min(rng.uniform(0.22, 1.4), 1)
        if rng.random() < 0.07:  # wholly covered
            opacity += rng.uniform(0.6, 1)
        image = sky.under_cloud(image, opacity, rng)
        _settle(truth[CLOUD], weight[CLOUD], opacity, 0.04, 0.14)
        weight[1:, (opacity > 0.3) & (opacity < 0.7)] = 0
        truth[1:, opacity >= 0.7] = 0
    return image


def from_satellite(truth, weight, rng):
    """Ground that is labelled clear is often hazy, and few shadows are labelled."""
    pictures = list(sky.cloudy_pictures(False).values())
    image, label = pictures[rng.integers(len(pictures))]
    cloud = (label == sky.CLOUD) | (label == sky.THIN)
    reduction = between(rng, 1.2, 2.8)
    seed = rng.integers(1 << 30)  # so that both are cut alike
    classes = np.dstack([cloud, label == sky.SHADOW, label == sky.CLOUD]).astype(np.uint8) * 255
    classes = cut(classes, SIDE, reduction, np.random.default_rng(seed)) / 255
    truth[CLOUD], truth[SHADOW], thick = classes.transpose(2, 0, 1)
    weight[CLOUD] = np.where(truth[CLOUD] > 0, 0.6 + 0.4 * thick, 0.25)
    weight[SHADOW] = np.maximum(truth[SHADOW], thick)
    weight[SNOW] = 0.5
    return cut(image, SIDE, reduction, np.random.default_rng(seed))


def from_mountains(truth, weight, rng):
    image = cut(real_snow(), SIDE, between(rng, 1.5, 4), rng)
    _settle(truth[SNOW], weight[SNOW], image.min(axis=2), 130, 210)
    weight[SHADOW] = 0.3
    return image


def _opacity(rng):
    kinds = [sky.real_opacity, sky.synthetic_opacity, sky.puffs]
    return rng.choice(kinds, p=[0.4, 0.32, 0.28])(SIDE, rng)


def _settle(truth, weight, amount, none, certain):
    truth[:] = amount >= certain
    weight[(amount > none) & (amount < certain)] = 0


def _reduced(planes):
    size = (ANSWER_SIDE, ANSWER_SIDE)
    return np.stack([cv2.resize(plane, size, interpolation=cv2.INTER_AREA) for plane in planes])


def loss_of(answer, truth, weight):
    """By pixel and by picture, since one mark sends a tile to a person."""
    by_pixel = functional.binary_cross_entropy_with_logits(answer, truth, weight)
    strongest = functional.avg_pool2d(answer, 3, 1).amax((2, 3))
    clear = ((truth.amax((2, 3)) == 0) & (weight.amin((2, 3)) == 1)).float()
    covered = (truth.mean((2, 3)) > 0.03).float()
    by_picture = functional.binary_cross_entropy_with_logits(strongest, covered, clear + covered)
    return 3 * by_pixel + 0.6 * by_picture


if __name__ == "__main__":
    torch.manual_seed(0)
    store(fit(Network(), example, loss_of, STEPS), "weather", LAYERS)
