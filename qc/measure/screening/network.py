"""Running the small fitted networks that lie beside this module, through OpenCV."""

import threading
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np
from scipy.special import expit

from qc.formats.pixels import Pixels

_ONE_AT_A_TIME = threading.Lock()  # a network keeps its work in itself
_MOST_SHAPES = 16


def path_of(name: str) -> Path:
    """Where a network is stored."""
    return Path(__file__).with_name(f"{name}.onnx")


def chances(name: str, layers: Pixels) -> Pixels:
    """From 0 to 1, by class, row and column. `layers` is by layer, row and column."""
    blob = np.ascontiguousarray(layers[None], np.float32)
    with _ONE_AT_A_TIME:
        network = _network(name, blob.shape)
        network.setInput(blob)
        return expit(network.forward()[0])


@lru_cache(_MOST_SHAPES)
def _network(name: str, shape: tuple[int, ...]) -> cv2.dnn.Net:
    """One for each shape of input, so that its buffers never change size."""
    # From memory, since OpenCV cannot open every Windows path.
    return cv2.dnn.readNetFromONNX(np.fromfile(path_of(name), np.uint8))
