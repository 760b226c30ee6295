"""The accuracy of a terrain model, by the class of its check points (FGI 6.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rules.evidence.flight import HeightError


@dataclass(frozen=True)
class TerrainAccuracy:
    """Model minus survey, in metres, for points below, on or above the ground."""

    category: str
    n: int
    mean: float
    rmse: float
    sdev: float | None


def terrain_accuracy(errors: Sequence[HeightError]) -> tuple[TerrainAccuracy, ...]:
    """The figures of each class that has points, those on the ground first."""
    figures = []
    for category in ("on", "below", "above"):
        if (own := np.array([e.error_m for e in errors if e.category == category])).size:
            sdev = float(own.std(ddof=1)) if own.size > 1 else None
            rmse = float(np.sqrt(np.mean(own**2)))
            figures.append(TerrainAccuracy(category, own.size, float(own.mean()), rmse, sdev))
    return tuple(figures)
