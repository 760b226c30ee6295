"""The screening's marks, once the whole lot and a reference have been heard."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from rules.evidence.pixels import LEAST_CONFIDENCE, Candidate
from rules.evidence.tile import TileEvidence


@dataclass(frozen=True)
class MarkFacts:
    """The marks of the tiles whose confidences may have changed."""

    weighed_marks: Mapping[str, tuple[Candidate, ...]] = field(default_factory=dict, kw_only=True)

    def marks_in(self, tile: TileEvidence) -> list[Candidate]:
        """The marks that are confident enough to count, the most confident first."""
        marks = self.weighed_marks.get(tile.name, tile.pixels.candidates)
        counted = (mark for mark in marks if mark.confidence >= LEAST_CONFIDENCE)
        return sorted(counted, key=lambda mark: (-mark.confidence, -mark.pixels))
