"""Gross faults as production makes them. Each takes and gives rows, columns and three bands."""

import cv2
import numpy as np


def as_bytes(image):
    return np.rint(image).clip(1, 254).astype(np.uint8)


def upsampled(factor, method=cv2.INTER_CUBIC):
    def spoil(image, rng):
        small = cv2.resize(image, None, fx=1 / factor, fy=1 / factor, interpolation=cv2.INTER_AREA)
        return cv2.resize(small, image.shape[1::-1], interpolation=method)

    return spoil


def copied_and_turned(factor, degrees=5):
    """As a change of CRS to smaller pixels gives it, with the nearest neighbour."""

    def spoil(image, rng):
        size = image.shape[1::-1]
        turn = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), degrees, factor)
        return cv2.warpAffine(image, turn, size, flags=cv2.INTER_NEAREST)

    return spoil


def blurred(sigma):
    return lambda image, rng: cv2.GaussianBlur(image, (0, 0), sigma)


def reordered(*bands):
    return lambda image, rng: image[..., bands]


def grey(image, rng):
    return cv2.cvtColor(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)


def with_bits(bits):
    step = 1 << (8 - bits)
    return lambda image, rng: image // step * step + step // 2


def toned(gain, offset=0):
    return lambda image, rng: as_bytes(image * np.float32(gain) + offset)


def noisy(sigma):
    return lambda image, rng: as_bytes(image + rng.normal(0, sigma, image.shape))


def dead_row_in_green(image, rng):
    spoilt = image.copy()
    spoilt[rng.integers(10, len(image) - 10), :, 1] = 1
    return spoilt


def lost_block(image, rng):
    """One band of a corner of the image was never written."""
    spoilt = image.copy()
    spoilt[: 5 * len(image) // 8, : 5 * len(image) // 8, rng.integers(3)] = 0
    return spoilt


def weak_column(image, rng):
    spoilt = image.copy()
    column = rng.integers(10, image.shape[1] - 10)
    spoilt[:, column] = as_bytes(0.3 * image[:, column])
    return spoilt


def striped(sigma):
    return lambda image, rng: as_bytes(image + rng.normal(0, sigma, (1, image.shape[1], 1)))


def compressed(quality):
    def spoil(image, rng):
        """The blocks lie anywhere against the tile."""
        top, left = rng.integers(8, size=2).tolist()
        padded = cv2.copyMakeBorder(image[..., ::-1], top, 0, left, 0, cv2.BORDER_REFLECT)
        packed = cv2.imencode(".jpg", padded, [cv2.IMWRITE_JPEG_QUALITY, quality])[1]
        return cv2.imdecode(packed, cv2.IMREAD_COLOR)[top:, left:, ::-1]

    return spoil


def sharpened(amount, sigma=1.5):
    def spoil(image, rng):
        image = image.astype(np.float32)
        return as_bytes(image + amount * (image - cv2.GaussianBlur(image, (0, 0), sigma)))

    return spoil


def colour_beside(pixels):
    """Pan-sharpening with a colour image that lies some pixels off."""

    def spoil(image, rng):
        luma, *chroma = cv2.split(cv2.cvtColor(image, cv2.COLOR_RGB2YCrCb))
        moved = [np.roll(cv2.GaussianBlur(own, (0, 0), 1), pixels, axis=1) for own in chroma]
        return cv2.cvtColor(cv2.merge([luma, *moved]), cv2.COLOR_YCrCb2RGB)

    return spoil


def soft_blue(image, rng):
    return np.dstack([image[..., :2], upsampled(4)(image, rng)[..., 2]])


def in_turn(first, second):
    return lambda image, rng: second(np.ascontiguousarray(first(image, rng)), rng)
