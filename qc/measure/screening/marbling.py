"""Smear from a rough surface model, which folds and draws out the image until it looks marbled."""

from collections.abc import Iterator

import cv2
import numpy as np

from qc.formats.pixels import Pixels, halved
from qc.measure.screening.marks import likelier, marks_of
from qc.measure.screening.network import chances
from rules.evidence.pixels import Candidate

LAYERS = 9
# Lengths over which directions are pooled, in pixels of the layers.
_NEAR_PX = 0.6
_MID_PX = 1.3
_WIDE_PX = 4
_FAINT_LEVELS = 1  # a slope per pixel; fainter detail has no direction
_FEWEST_SQUARES = 4  # that touch
_AGREEING_ODDS = 1.9  # several squares say more than one
_AROUND = np.array([1, 2, 1], np.float32) / 4  # a square's neighbours count with it


def screen_marbling(
    squares: Pixels, places: Pixels, grid: tuple[int, int], width: int, height: int
) -> Iterator[Candidate]:
    """Each square of grey values stands for its cell of a grid over the tile."""
    rows, columns = places.T
    found = np.zeros(grid, np.float32)
    found[rows, columns] = chances_of_smear(squares)
    pooled = cv2.sepFilter2D(found, -1, _AROUND, _AROUND, borderType=cv2.BORDER_REPLICATE)
    cell_px = width / grid[1], height / grid[0]
    for mark in marks_of("smear", pooled, _FEWEST_SQUARES, cell_px, percentile=50):
        yield likelier(mark, _AGREEING_ODDS)


def layers_of(grey: Pixels) -> Pixels:
    """What the network is shown of an image on the 8-bit scale, at half its size.

    No layer changes when the image is turned. Marbling has fine detail that runs one way over a few
    pixels, and then bends.
    """
    across = cv2.Scharr(grey, -1, 1, 0, scale=1 / 32)
    down = cv2.Scharr(grey, -1, 0, 1, scale=1 / 32)
    slope, *of_slopes = _directions(across * across, down * down, across * down)
    # The finest streaks have no slope that a filter can see, but they have a bend.
    across = cv2.Sobel(grey, -1, 2, 0, scale=1 / 8)
    down = cv2.Sobel(grey, -1, 0, 2, scale=1 / 8)
    twist = cv2.Sobel(grey, -1, 1, 1, scale=1 / 8)
    total = across + down
    bend, *of_bends = _directions(
        across * across + twist * twist, down * down + twist * twist, twist * total
    )
    wide = _smooth(slope, _WIDE_PX)
    contrasts = cv2.log(slope / wide) / 4, cv2.log(bend / slope) / 4, _FAINT_LEVELS / cv2.sqrt(wide)
    return np.stack([*of_slopes, *of_bends, *contrasts])


def _directions(xx: Pixels, yy: Pixels, xy: Pixels) -> list[Pixels]:
    """From a structure tensor: its energy, and how well directions agree over three lengths."""
    energy, cosine, sine = (_smooth(halved(own, 2), _NEAR_PX) for own in (xx + yy, xx - yy, 2 * xy))
    energy += _FAINT_LEVELS**2
    cosine /= energy
    sine /= energy
    wider = [cv2.magnitude(_smooth(cosine, px), _smooth(sine, px)) for px in (_MID_PX, _WIDE_PX)]
    return [energy, cv2.magnitude(cosine, sine), *wider]


def _smooth(layer: Pixels, sigma: float) -> Pixels:
    side = 2 * round(2 * sigma) + 1
    return cv2.GaussianBlur(layer, (side, side), sigma)


def chances_of_smear(squares: Pixels) -> Pixels:
    """One for each square of grey values. They are judged in one column, which is faster."""
    count, _, side = squares.shape
    column = layers_of(squares.reshape(-1, side))
    return chances("marbling", column).reshape(count, -1).mean(axis=1)
