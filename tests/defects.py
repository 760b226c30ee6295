"""Synthetic defects, planted in any image of bands, rows and columns."""

import cv2
import numpy as np


def _blob(shape, rng, softness=0.045):
    """Opacity: a ragged, soft-edged patch over about a seventh of the image."""
    side = min(shape)
    y, x = np.ogrid[: shape[0], : shape[1]]
    cy, cx = rng.uniform(0.35, 0.65, 2) * shape
    ragged = cv2.resize(rng.standard_normal((7, 7)), shape[::-1], interpolation=cv2.INTER_CUBIC)
    inside = np.hypot(y - cy, x - cx) / side + 0.025 * ragged < 0.22
    return cv2.GaussianBlur(inside.astype(float), (0, 0), softness * side)


def _bytes(image):
    return image.round().clip(1, 255).astype("uint8")


def cloud(image, rng, softness=0.045):
    opacity = _blob(image.shape[1:], rng, softness)
    return _bytes(image * (1 - opacity) + rng.uniform(220, 248) * opacity)


def cloud_shadow(image, rng):
    return _bytes(image * (1 - rng.uniform(0.55, 0.7) * _blob(image.shape[1:], rng, 0.03)))


def snow(image, rng):
    return _bytes(np.where(_blob(image.shape[1:], rng, 0.1) > 0.12, 230 + image / 12, image))


def hot_spot(image, rng):
    y, x = np.ogrid[: image.shape[1], : image.shape[2]]
    cy, cx = rng.uniform(0.3, 0.7, 2) * image.shape[1:]
    glow = np.exp(-((y - cy) ** 2 + (x - cx) ** 2) / (2 * (0.2 * min(image.shape[1:])) ** 2))
    return _bytes(image * 0.7 * (1 + 0.7 * glow))


def smear(image, rng):
    """A patch of 100 px in which a few rows are drawn out, at any angle."""
    turn = cv2.getRotationMatrix2D((50, 50), rng.uniform(0, 180), 1)
    streaks = cv2.resize(image[:, 40:44, 20:220].transpose(1, 2, 0), (200, 200))
    patch = cv2.warpAffine(streaks[50:, 50:], turn, (100, 100), borderMode=cv2.BORDER_REFLECT)
    spoilt = image.copy()
    spoilt[:, 80:180, 70:170] = patch.transpose(2, 0, 1)
    return spoilt


def flat(image, rng):
    spoilt = image.copy()
    spoilt[:, 90:170, 60:140] = rng.integers(1, 256)
    return spoilt


def misregistered(image, rng):
    return np.stack([np.roll(image[0], 2, rng.integers(2)), *image[1:]])


PLANTS = {
    "cloud": cloud,
    "cloud shadow": cloud_shadow,
    "snow": snow,
    "hot spot": hot_spot,
    "smear": smear,
    "flat": flat,
    "registration": misregistered,
}
