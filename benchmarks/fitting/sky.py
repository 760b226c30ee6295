"""Laying cloud, its shadow and snow over clear ground. The cloud is real, or synthetic."""

from functools import cache

import cv2
import numpy as np

from benchmarks.fitting.ground import between, cut, fractal, read
from benchmarks.timing import DATA, need

# Never fitted on: one picture of each sensor, and all of those whose imagery is not open.
HELD_OUT = ("hrc_whu", "gf1_2427", "gf2_11983", "l1c_607", "l2a_772", "s2_2")
CLEAR, CLOUD, SHADOW, THIN = range(4)
# Their ground is bright or patterned, and would be lifted with the cloud.
NOT_LIFTED = ("gf1_1696", "hrc_whu_snow", "hrc_whu_urban", "l1c_576", "l1c_607", "l2a_7", "l2a_8")


@cache
def cloudy_pictures(held_out):
    """By name: red, green, blue and the label. Linear imagery is scaled to 8 bits."""
    pictures = {}
    for path in sorted(need(DATA / "cloudy").glob("*.tif")):
        if path.stem.startswith(HELD_OUT) == held_out:
            image = read(path).astype(np.float32)
            if image.max() > 255:
                image = (255 * image / np.percentile(image, 99.8)).clip(0, 255)
            label = cv2.imread(str(path.parent / "labels" / f"{path.stem}.png"), 0)
            pictures[path.stem] = image, label
    return pictures


@cache
def real_opacities(held_out):
    """How far each picture's darkest band has risen from its clear ground towards its cloud."""
    opacities = []
    for name, (image, label) in cloudy_pictures(held_out).items():
        if not name.startswith(NOT_LIFTED):
            whiteness = image.min(axis=2)
            ground = np.percentile(whiteness[label == CLEAR], 75)
            cloud = np.percentile(whiteness[label == CLOUD], 92)
            near = cv2.GaussianBlur(np.isin(label, (CLOUD, THIN)).astype(np.float32), (0, 0), 3)
            risen = ((whiteness - ground) / (cloud - ground)).clip(0, 1.3)
            opacities.append(risen * np.minimum(2 * near, 1))
    return opacities


def real_opacity(side, rng, held_out=False):
    """Values over 1 are the brighter parts of thick cloud."""
    opacities = real_opacities(held_out)
    opacity = opacities[rng.integers(len(opacities))]
    return cut(opacity, side, between(rng, 0.4, 1.1) * len(opacity) / side, rng).clip(0)


def synthetic_opacity(side, rng):
    field = fractal(side, rng, between(rng, 20, 160), rng.uniform(0.35, 0.65))
    if rng.random() < 0.3:  # drawn out by the wind
        turn = cv2.getRotationMatrix2D((side / 2, side / 2), rng.uniform(0, 180), 1)
        turn[:, 0] *= rng.uniform(1.5, 3)
        field = cv2.warpAffine(field, turn, (side, side), borderMode=cv2.BORDER_REFLECT)
    depth = (field - rng.uniform(-1.2, 1.6)).clip(0) / between(rng, 0.4, 2)
    return 1.15 * (1 - np.exp(-(depth**1.3)))


def puffs(side, rng):
    """One to three lone, thick clouds, as fair weather brings them."""
    rows, columns = np.mgrid[:side, :side].astype(np.float32)
    opacity = np.zeros((side, side), np.float32)
    for _ in range(rng.choice([1, 1, 2, 3])):
        radius = between(rng, 0.07, 0.5) * side
        row, column = rng.uniform(0, side, 2)
        drawn_out = between(rng, 0.75, 1.33)
        distance = np.hypot((rows - row) * drawn_out, (columns - column) / drawn_out) / radius
        ragged = fractal(side, rng, between(rng, 0.5, 1.5) * radius, rng.uniform(0.4, 0.7))
        depth = 1 - distance + between(rng, 0.04, 0.3) * ragged
        opacity = np.maximum(opacity, (depth / between(rng, 0.07, 0.9)).clip(0, 1))
    return opacity.astype(np.float32)


def under_cloud(ground, opacity, rng):
    brightest = max(rng.uniform(185, 275), 1.25 * float(np.median(ground)))
    colour = brightest * (1 + rng.normal(0, 0.015, 3) + np.array([-1, 0, 1]) * rng.uniform(0, 0.04))
    billows = 1 + rng.uniform(0, 0.06) * fractal(len(ground), rng, between(rng, 10, 60), 0.5)
    cover = np.minimum(opacity, 1)[..., None]
    shade = (billows * (1 + 0.4 * (opacity - 1).clip(0)))[..., None]
    return (ground * (1 - cover) + cover * shade * colour).astype(np.float32)


def shade_of(opacity, rng):
    """From 0 in the sun to 1 in full shadow. The sun's width softens the edge."""
    shade = np.minimum(opacity * rng.uniform(1, 2.5), 1)
    return cv2.GaussianBlur(shade, (0, 0), between(rng, 0.7, 4))


def under_shadow(ground, shade, rng):
    """What light is left comes from the blue sky, and from the air."""
    lost = rng.uniform(0.38, 0.8) * (1 + np.array([1, 0, -1]) * rng.uniform(0, 0.14))
    air = rng.uniform(0, 0.6) * ground[::8, ::8].min(axis=(0, 1))
    return (air + (ground - air) * (1 - lost * shade[..., None])).astype(np.float32)


def under_snow(ground, rng):
    """The image, and where the snow lies. Trees and walls stay dark."""
    side = len(ground)
    grey = cv2.cvtColor(ground, cv2.COLOR_RGB2GRAY)
    relief = (grey - grey.mean()) / (grey.std() + 3)
    lying = fractal(side, rng, between(rng, 15, 120), rng.uniform(0.65, 0.85)) + rng.uniform(
        -0.5, 3
    )
    lying = np.minimum(lying + 0.5 * relief, 2 * (relief + rng.uniform(0.2, 1.2)))
    cover = (2.5 * lying).clip(0, 1)
    white = rng.uniform(215, 270) * (1 + rng.uniform(0.01, 0.06) * relief)
    colour = white[..., None] * (1 + np.array([-1, 0, 1]) * rng.uniform(0, 0.04))
    return (ground + cover[..., None] * (colour - ground)).astype(np.float32), cover


def processed(image, rng):
    """As another camera and another producer would show it."""
    image = image.clip(0, 255) / 255
    grey = cv2.cvtColor(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    saturation = 0 if rng.random() < 0.06 else between(rng, 0.55, 1.6)
    image = cv2.pow((grey + saturation * (image - grey)).clip(1e-4), between(rng, 0.7, 1.7))
    cast = rng.choice([0.02, 0.06, 0.2]) * bool(saturation)
    haze = max(rng.uniform(-0.3, 0.35), 0) * np.exp(rng.normal(0, 2 * cast, 3))
    gain = between(rng, 0.7, 1.2) * np.exp(rng.normal(0, cast, 3))
    image = cv2.transform(image, 255 * np.c_[np.diag(gain * (1 - haze)), 0.7 * haze])
    if rng.random() < 0.3:
        image = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.4, 0.9))
    noise = between(rng, 0.1, 1.5) * rng.standard_normal(image.shape[:2], np.float32)
    return np.rint(image + noise[..., None]).clip(0, 255)
