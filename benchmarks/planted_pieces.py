"""Synthetic seams in real imagery, piece by piece, with all that production varies."""

from dataclasses import dataclass

import cv2
import numpy as np

from qc.measure.seams.signs import PATCH_PX, PIECE_PX, signs_of

PIECES = 8
FAR_PX = 40  # beyond this, the two sides have nothing in common
_NOISE = np.random.default_rng(0).normal(size=(1024, 1024)).astype("float32")


@dataclass
class Planted:
    shift: np.ndarray
    feather: float
    lost_px: float  # of ground across the seam; negative where it is doubled
    signs: list


def noise(rng, sigma):
    top, left = rng.integers(1024 - PATCH_PX, size=2)
    return np.float32(sigma) * _NOISE[top : top + PATCH_PX, left : left + PATCH_PX]


def wave(rng, height, shortest, longest):
    period, phase = rng.uniform(shortest, longest), rng.uniform(0, 7)
    return lambda along: height * np.sin(2 * np.pi * along / period + phase)


def exposure(image, corner, blur):
    left, top = np.floor(corner).astype(int) - 4
    left = np.clip(left, 0, image.shape[1] - PATCH_PX - 8)
    top = np.clip(top, 0, image.shape[0] - PATCH_PX - 8)
    near = image[top : top + PATCH_PX + 8, left : left + PATCH_PX + 8].astype("float32")
    if blur:
        near = cv2.GaussianBlur(near, (0, 0), blur)
    move = np.float32([[1, 0, left - corner[0]], [0, 1, top - corner[1]]])
    size = (PATCH_PX, PATCH_PX)
    return cv2.warpAffine(near, move, size, flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)


def plant(images, size_px, rng, varied=True, off=range(PIECES)):
    """A seam through a stack of grey images. Its second side is `off` in some or all pieces."""

    def sometimes(share, low, high, otherwise=0):
        return rng.uniform(low, high) if rng.random() < share and varied else otherwise

    heading = rng.choice([0, np.pi / 2, rng.uniform(0, np.pi), rng.uniform(0, np.pi)])
    along = np.array([np.cos(heading), np.sin(heading)])
    aside = np.array([-along[1], along[0]])
    angle = rng.uniform(0, 2 * np.pi)
    shift = size_px * np.array([np.cos(angle), np.sin(angle)])
    feather = rng.choice([0, 0, 0, *rng.uniform(2, 12, 3), *rng.uniform(12, 30, 3), 40, 64])
    sway = wave(rng, rng.choice([0, rng.uniform(5, 35)]), 250, 700)
    wiggle = wave(rng, sometimes(0.15, 1, 4), 30, 90)
    wobble = wave(rng, sometimes(0.25, 0.5, 2.5), 60, 400)
    beside = sometimes(0.15, -8, 8, rng.uniform(-3, 3))
    contrast = sometimes(0.4, 0.15, 1, 1)
    grain = sometimes(0.6, 0, 2.2, 1.2)
    gain = 1 + sometimes(0.3, -0.12, 0.12, rng.uniform(-0.05, 0.05))
    blur = sometimes(0.35, 0.4, 1.1)
    other_blur = blur + sometimes(0.2, 0.1, 0.45)
    phase = np.array([sometimes(0.5, 0, 1), sometimes(0.5, 0, 1)])
    quality = int(sometimes(0.3, 65, 95))
    smooth_ramp = rng.random() < 0.3
    resampled = sometimes(0.12, 0.4, 0.7)

    far = size_px > FAR_PX
    margin = 6 if far else round(size_px) + 6
    room = np.array(images.shape[:0:-1]) - PATCH_PX - 2 * margin
    start = rng.uniform(0, 1, 2) * room
    y, x = np.mgrid[:PATCH_PX, :PATCH_PX].astype("float32")
    signs = []
    for number in range(PIECES):
        steps = number * PIECE_PX + np.arange(PIECE_PX) - PIECE_PX / 2
        across = sway(steps) + wiggle(steps) + wobble(steps) + beside
        line = start + steps[:, None] * along + across[:, None] * aside
        corner = np.rint(line.mean(axis=0)) - PATCH_PX // 2
        # At the image's edge the seam starts again from the other side.
        wrapped = margin + corner % room
        image = images[rng.integers(len(images))]
        east, south = x + np.float32(corner[0] - start[0]), y + np.float32(corner[1] - start[1])
        u = east * np.float32(along[0]) + south * np.float32(along[1])
        distance = east * np.float32(aside[0]) + south * np.float32(aside[1]) - sway(u) - wiggle(u)
        weight = np.clip(0.5 + distance / max(feather, 1e-6), 0, 1).astype("float32")
        if smooth_ramp:
            weight = weight * weight * (3 - 2 * weight)
        first = exposure(image, wrapped + phase, blur)
        if number not in off:
            second = exposure(image, wrapped + phase + 0.3, other_blur)
        elif far:
            other = images[rng.integers(len(images))]
            second = exposure(other, margin + (corner + shift) % room + phase, other_blur)
        else:
            second = exposure(image, wrapped + phase + shift, other_blur)
        mean = first.mean()
        first = mean + contrast * (first - mean) + noise(rng, grain)
        second = (mean + contrast * (second - mean)) * gain + noise(rng, grain)
        patch = first + weight * (second - first)
        if resampled:
            patch = cv2.GaussianBlur(patch, (0, 0), resampled)
        patch = np.clip(np.rint(patch), 1, 254).astype("uint8")
        if quality:
            packed = cv2.imencode(".jpg", patch, [cv2.IMWRITE_JPEG_QUALITY, quality])[1]
            patch = cv2.imdecode(packed, cv2.IMREAD_GRAYSCALE)
        signs.append(signs_of(patch.astype("float32"), line - corner))
    return Planted(shift, feather, float(shift @ aside), signs)
