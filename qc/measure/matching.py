"""Finding where a patch of one image lies in another, to a fraction of a pixel.

Patches are compared by the direction of their edges, which survives a change of year, season or
camera better than grey values do. A match is judged on its own evidence alone, never against
other points, so a real local shift cannot be thrown out as an outlier.
"""

import cv2
import numpy as np

from qc.formats.pixels import Pixels

SIDE = 64  # of a patch, in pixels
SEARCH = 28  # by which a scene is larger, on each side

_RIM = 3  # pixels of a patch, whose gradients the smoothing has mixed with its border
_SMOOTHING_PX = 1.0
_WEAK_GRADIENT = 0.015  # over the mean grey value. Stronger edges all count about the same.
_LEAST_DETAIL = 0.004  # RMS gradient over the mean grey value
_LEAST_SCORE = 0.22
_LEAST_QUARTERS = 2  # whose own best match agrees with that of the whole patch
_AGREEMENT_PX = 2
_RIVAL_SHARE = 0.78  # of the best score, which the next best peak must not exceed
_RIVAL_DISTANCE = 4  # how far away that peak must be
_LEAST_CURVATURE = 0.12  # of the peak's flatter direction to its sharper one

# Against division by zero.
_LEAST_MEAN = 1e-3
_LEAST_ENERGY = 1e-6


def match(
    patch: Pixels, scene: Pixels, least_score: float = _LEAST_SCORE
) -> tuple[float, float] | None:
    """How far right and down of a larger scene's middle a patch lies. NaN marks missing image."""
    if np.isnan(patch).any() or np.isfinite(scene).sum() < patch.size:
        return None
    template, detail = _edges(patch)
    if detail < _LEAST_DETAIL:
        return None
    field, _ = _edges(scene)
    products, energies = _correlate_quarters(template, field)
    scores = products.sum(axis=0) / energies.sum(axis=0)

    rows, columns = scores.shape
    y, x = divmod(int(scores.argmax()), columns)
    inside_search = 0 < y < rows - 1 and 0 < x < columns - 1
    if not inside_search or scores[y, x] < least_score:
        return None
    if np.isnan(scene[y + _RIM : y + SIDE - _RIM, x + _RIM : x + SIDE - _RIM]).any():
        return None
    if not _is_unambiguous(scores, products / energies, y, x):
        return None
    fraction = _peak(scores[y - 1 : y + 2, x - 1 : x + 2].astype(np.float64))
    if fraction is None:
        return None
    right, down = fraction
    return x + right - (columns - 1) / 2, y + down - (rows - 1) / 2


def _edges(image: Pixels) -> tuple[Pixels, float]:
    """Gradients with their strength evened out, and the image's relative amount of detail."""
    missing = np.isnan(image)
    mean = max(float(image[~missing].mean()), _LEAST_MEAN)
    relative = np.where(missing, mean, image).astype(np.float32) / mean
    smooth = cv2.GaussianBlur(relative, (0, 0), _SMOOTHING_PX)
    gradient = np.dstack(np.gradient(smooth))
    if missing.any():
        reach = np.ones((2 * _RIM + 1, 2 * _RIM + 1), np.uint8)
        gradient[cv2.dilate(missing.view(np.uint8), reach) > 0] = 0
    strength = (gradient**2).sum(axis=2, keepdims=True)
    evened = gradient / np.sqrt(strength + _WEAK_GRADIENT**2)
    return evened, float(np.sqrt(strength.mean()))


def _correlate_quarters(template: Pixels, field: Pixels) -> tuple[Pixels, Pixels]:
    """For each quarter of a patch and each shift: the correlation, and what normalises it."""
    half = SIDE // 2
    side = half - _RIM
    rows = field.shape[0] - SIDE + 1
    columns = field.shape[1] - SIDE + 1
    strength = (field**2).sum(axis=2)
    energy = cv2.boxFilter(strength, -1, (side, side), anchor=(0, 0), normalize=False)
    products = []
    energies = []
    for top in (_RIM, half):
        for left in (_RIM, half):
            quarter = template[top : top + side, left : left + side]
            shifts = np.s_[top : top + rows, left : left + columns]
            products.append(cv2.matchTemplate(field, quarter, cv2.TM_CCORR)[shifts])
            joint_energy = energy[shifts] * (quarter**2).sum()
            energies.append(np.sqrt(np.maximum(joint_energy, _LEAST_ENERGY)))
    return np.array(products), np.array(energies)


def _is_unambiguous(scores: Pixels, quarter_scores: Pixels, y: int, x: int) -> bool:
    """Whether a peak has no rival. A false one seldom convinces several quarters on their own."""
    rows, columns = scores.shape
    down, across = np.ogrid[-y : rows - y, -x : columns - x]
    distance = np.hypot(down, across)
    convinced = sum(distance.flat[own.argmax()] <= _AGREEMENT_PX for own in quarter_scores)
    if convinced < _LEAST_QUARTERS:
        return False
    rival = scores[distance > _RIVAL_DISTANCE].max()
    return bool(rival <= _RIVAL_SHARE * scores[y, x])


def _peak(near: Pixels) -> tuple[float, float] | None:
    """The top of a quadratic through 3 x 3 scores. None on a ridge, such as a lone road gives."""
    slope = np.array([near[1, 2] - near[1, 0], near[2, 1] - near[0, 1]]) / 2
    bend_across = near[1, 2] + near[1, 0] - 2 * near[1, 1]
    bend_down = near[2, 1] + near[0, 1] - 2 * near[1, 1]
    twist = (near[2, 2] + near[0, 0] - near[0, 2] - near[2, 0]) / 4
    curvature = -np.array([[bend_across, twist], [twist, bend_down]])
    flat, sharp = np.linalg.eigvalsh(curvature)
    if flat <= _LEAST_CURVATURE * sharp:
        return None
    x, y = np.linalg.solve(curvature, slope).clip(-1, 1)
    return float(x), float(y)
