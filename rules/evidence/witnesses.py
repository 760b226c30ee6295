"""What other imagery says of the check points."""

from dataclasses import dataclass


@dataclass(frozen=True)
class WitnessFacts:
    """Where the frames and the reference show the ground at the surveyed points."""
