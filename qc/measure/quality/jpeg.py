"""The quality of an earlier JPEG compression, whatever the file is stored as now.

JPEG rounds the cosine terms of each 8 px block to multiples of a step. On the same blocks, the
terms still lie near those multiples. The steps give the quality, on libjpeg's scale.
"""

from functools import cache

import numpy as np

from qc.formats.pixels import Pixels

_BLOCK = 8
_MOST_SQUARES = 36
# The three coarsest terms, by row and column, and their steps in table K.1 of ISO/IEC 10918-1.
_STEPS_AT_50 = {(0, 1): 11, (1, 0): 12, (1, 1): 12}
_QUALITIES = np.arange(2, 71)
_LEAST_GRID = 1.04  # the steps at the blocks' edges, over the usual ones
_LEAST_FIT = 0.45  # 1 where every term lies on a multiple, and about 0 by chance
_FEWEST_TERMS = 40
_MOST_TERMS = 300


def jpeg_quality(squares: Pixels) -> int | None:
    """The squares lie alike against any blocks. None where no quality up to 70 shows."""
    squares = squares[:: -(-len(squares) // _MOST_SQUARES)]
    top = _first_block(squares)
    left = _first_block(squares.transpose(0, 2, 1))
    if top is None or left is None:
        return None
    count = squares.shape[1] // _BLOCK - 1
    cut = squares[:, top : top + count * _BLOCK, left : left + count * _BLOCK]
    blocks = cut.reshape(-1, count, _BLOCK, count, _BLOCK)
    terms = np.einsum(
        "sayb,vy->vsab", np.einsum("saybx,x->sayb", blocks, _cosines()[1]), _cosines()
    )
    upright = np.einsum("sayb,y->sab", blocks.sum(axis=4) * _cosines()[0, 0], _cosines()[1])
    fits = np.mean(
        [
            _fits(terms[0], _STEPS_AT_50[0, 1]),
            _fits(upright, _STEPS_AT_50[1, 0]),
            _fits(terms[1], _STEPS_AT_50[1, 1]),
        ],
        axis=0,
    )
    # Multiples of a step are multiples of its half too, but fit that less well.
    return int(_QUALITIES[fits.argmax()]) if fits.max() >= _LEAST_FIT else None


def _first_block(squares: Pixels) -> int | None:
    """The row at which blocks start, if any do."""
    steps = np.sqrt(np.abs(np.diff(squares, axis=1))).mean(axis=(0, 2))
    by_phase = steps[: len(steps) // _BLOCK * _BLOCK].reshape(-1, _BLOCK).mean(axis=0)
    if by_phase.max() <= _LEAST_GRID * np.median(by_phase):
        return None
    return (int(by_phase.argmax()) + 1) % _BLOCK


def _fits(terms: Pixels, step_at_50: int) -> Pixels:
    """For each quality. Terms near 0 lie near a multiple of any step, and are left out."""
    percent = np.where(_QUALITIES < 50, 5000 // _QUALITIES, 200 - 2 * _QUALITIES)
    steps = np.minimum((step_at_50 * percent + 50) // 100, 255)
    sizes = np.abs(terms).ravel()
    sizes = sizes[sizes > steps.min() / 2][:_MOST_TERMS]
    multiples = sizes / steps[:, None].astype(np.float32)
    counted = multiples > 0.5
    total = (np.cos(2 * np.float32(np.pi) * multiples) * counted).sum(axis=1)
    fits: Pixels = total / np.maximum(counted.sum(axis=1), _FEWEST_TERMS)
    return fits


@cache
def _cosines() -> Pixels:
    """The first two rows of the orthonormal cosine transform."""
    wave = np.cos((2 * np.arange(_BLOCK) + 1) * np.pi / (2 * _BLOCK)) / 2
    return np.array([np.full(_BLOCK, _BLOCK**-0.5), wave], np.float32)
