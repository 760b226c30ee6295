"""The borders between tiles."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BorderFacts:
    """What was measured across the borders that tiles share."""
