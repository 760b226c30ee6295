"""What the earlier submissions of a lot ask of the next one."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FailedTile:
    """A tile that failed in a submission that was rejected."""

    label: str  # as in the draw
    rules: tuple[str, ...] = ()  # those that it failed by name
    centre: tuple[float, float] | None = None  # by which it is found under a new name


@dataclass(frozen=True)
class Before:
    """Whether the lot has been rejected since it was last accepted, and the tiles that failed."""

    rejected: bool = False
    failed: tuple[FailedTile, ...] = ()

    def __or__(self, other: "Before") -> "Before":
        failed = tuple(dict.fromkeys((*self.failed, *other.failed)))
        return Before(self.rejected or other.rejected, failed)
