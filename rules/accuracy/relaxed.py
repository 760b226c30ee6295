"""Points in forest and on uniform fields, which Geoforum 4.2 allows half the accuracy."""

from collections.abc import Sequence
from typing import ClassVar

from rules.evidence.points import CheckPoint
from rules.limits import Limits, Positive

Points = tuple[CheckPoint, ...]


class RelaxedLimits(Limits):
    borrows: ClassVar[dict[str, tuple[str, str]]] = {
        "relaxed_classes": ("accuracy.rmse", "relaxed_classes"),
        "relaxed_factor": ("accuracy.rmse", "relaxed_factor"),
    }

    relaxed_classes: list[str] = []  # noqa: RUF012 (pydantic copies defaults)
    """Points of these classes are judged against a wider limit, as `accuracy.rmse` sets it."""
    relaxed_factor: Positive = 2.0
    """How many times the limit those points are allowed."""

    def is_relaxed(self, point: CheckPoint) -> bool:
        """Whether a point has the wider limit."""
        return (point.category or "").lower() in (name.lower() for name in self.relaxed_classes)

    def apart(self, points: Sequence[CheckPoint]) -> tuple[Points, Points]:
        """The ordinary points, and the relaxed ones."""
        ordinary = tuple(point for point in points if not self.is_relaxed(point))
        return ordinary, tuple(filter(self.is_relaxed, points))
