"""Finding where a patch of one image lies in another, to a fraction of a pixel.

Patches are compared by the direction of their edges, which survives a change of year, season or
camera better than grey values do. A match is judged on its own evidence alone, never against
other points, so a real local shift cannot be thrown out as an outlier.
"""

import cv2
import numpy as np

from qc.formats.pixels import Pixels

SIDE, SEARCH = 64, 28
_LEAST_SCORE = 0.22
_RIVAL_SHARE, _RIVAL_DISTANCE = 0.78, 4  # the next best peak, and how far away it must be
_LEAST_DETAIL = 0.004  # RMS gradient over the mean grey value
_LEAST_CURVATURE = 0.12  # of the peak's flatter direction to its sharper one


def match(patch: Pixels, scene: Pixels) -> tuple[float, float] | None:
    """How far right and down of a larger scene's middle a patch lies. NaN marks missing image."""
    if np.isnan(patch).any() or np.isfinite(scene).sum() < patch.size:
        return None
    (template, detail), (field, _) = _edges(patch), _edges(scene)
    if detail < _LEAST_DETAIL:
        return None

    # Each quarter is matched alone too: a false match seldom convinces several of them.
    half, rim = SIDE // 2, 3
    rows, columns = (side - SIDE + 1 for side in scene.shape)
    products, energies = [], []
    for top in (rim, half):
        for left in (rim, half):
            part = template[top : top + half - rim, left : left + half - rim]
            product = cv2.matchTemplate(field, part, cv2.TM_CCORR)
            energy = cv2.boxFilter(
                (field**2).sum(axis=2), -1, part.shape[:2], anchor=(0, 0), normalize=False
            )
            box = np.s_[top : top + rows, left : left + columns]
            products.append(product[box])
            energies.append(np.sqrt(np.maximum(energy[box] * (part**2).sum(), 1e-6)))
    scores = np.sum(products, axis=0) / np.sum(energies, axis=0)
    y, x = (int(at) for at in np.unravel_index(scores.argmax(), scores.shape))
    if not (0 < y < rows - 1 and 0 < x < columns - 1) or scores[y, x] < _LEAST_SCORE:
        return None
    if np.isnan(scene[y + rim : y + SIDE - rim, x + rim : x + SIDE - rim]).any():
        return None

    down, across = np.ogrid[-y : rows - y, -x : columns - x]
    distance = np.hypot(down, across)
    quarters = (product / energy for product, energy in zip(products, energies, strict=True))
    convinced = sum(distance.flat[quarter.argmax()] <= 2 for quarter in quarters)
    if convinced < 2 or scores[distance > _RIVAL_DISTANCE].max() > _RIVAL_SHARE * scores[y, x]:
        return None
    fraction = _peak(scores[y - 1 : y + 2, x - 1 : x + 2].astype(np.float64))
    if fraction is None:
        return None
    return x + fraction[0] - (columns - 1) / 2, y + fraction[1] - (rows - 1) / 2


def _edges(image: Pixels) -> tuple[Pixels, float]:
    """Gradients with their strength evened out, and the image's relative amount of detail."""
    missing = np.isnan(image)
    mean = max(float(image[~missing].mean()), 1e-3)
    smooth = cv2.GaussianBlur(np.where(missing, mean, image).astype(np.float32) / mean, (0, 0), 1.0)
    gradient = np.dstack(np.gradient(smooth))
    if missing.any():
        gradient[cv2.dilate(missing.view(np.uint8), np.ones((7, 7), np.uint8)) > 0] = 0
    strength = (gradient**2).sum(axis=2, keepdims=True)
    return gradient / np.sqrt(strength + 0.015**2), float(np.sqrt(strength.mean()))


def _peak(near: Pixels) -> tuple[float, float] | None:
    """The top of a quadratic through 3 x 3 scores. None on a ridge, such as a lone road gives."""
    slope = np.array([near[1, 2] - near[1, 0], near[2, 1] - near[0, 1]]) / 2
    twist = (near[2, 2] + near[0, 0] - near[0, 2] - near[2, 0]) / 4
    bends = near[1, 2] + near[1, 0] - 2 * near[1, 1], near[2, 1] + near[0, 1] - 2 * near[1, 1]
    curvature = -np.array([[bends[0], twist], [twist, bends[1]]])
    flat, sharp = np.linalg.eigvalsh(curvature)
    if flat <= _LEAST_CURVATURE * sharp:
        return None
    x, y = np.linalg.solve(curvature, slope).clip(-1, 1)
    return float(x), float(y)
