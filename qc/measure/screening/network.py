"""Running the small fitted networks that lie beside this module, through OpenCV."""

import threading
from pathlib import Path

import cv2
import numpy as np

from qc.formats.pixels import Pixels

_OWN = threading.local()  # a network keeps its work in itself, so each thread needs its own


def path_of(name: str) -> Path:
    """Where a network is stored."""
    return Path(__file__).with_name(f"{name}.onnx")


def chances(name: str, layers: Pixels) -> Pixels:
    """From 0 to 1, by class, row and column. `layers` is by layer, row and column."""
    networks = vars(_OWN)
    if name not in networks:
        # From memory, since OpenCV cannot open every Windows path.
        networks[name] = cv2.dnn.readNetFromONNX(np.fromfile(path_of(name), np.uint8))
    networks[name].setInput(np.ascontiguousarray(layers[None], np.float32))
    return (1 + np.tanh(networks[name].forward()[0] / 2)) / 2  # the logistic function
