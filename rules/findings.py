"""What a rule says (an outcome), and how that is recorded (a finding)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

LOT = "lot"


class Status(StrEnum):
    """The state of one finding. The order runs from worst to best."""

    FAIL = "fail"
    REVIEW = "review"
    NOT_RUN = "not_run"
    WARN = "warn"
    PASS = "pass"
    NOT_APPLICABLE = "not_applicable"

    @property
    def rank(self) -> int:
        """0 for the worst status."""
        return _RANK[self]


_RANK = {status: rank for rank, status in enumerate(Status)}


class Mode(StrEnum):
    """What weight a spec gives a rule."""

    BINDING = "binding"
    ADVISORY = "advisory"
    OFF = "off"


@dataclass(frozen=True, slots=True)
class Place:
    """Where to look: west, south, east and north in the lot's CRS."""

    bounds: tuple[float, float, float, float]
    label: str
    focus: tuple[float, float] | None = None  # a telling point, where the middle may not be one

    @property
    def centre(self) -> tuple[float, float]:
        """Easting and northing of the middle."""
        west, south, east, north = self.bounds
        return (west + east) / 2, (south + north) / 2


@dataclass(frozen=True, slots=True)
class Outcome:
    """A rule's answer. A rule says `fail`; the judge makes that `warn` if the rule is advisory."""

    status: Status
    message: str
    value: float | None = None
    limit: str | None = None
    subject: str | None = None
    places: tuple[Place, ...] = ()
    declared: bool = False  # the value is someone's word, and was not measured here

    def at(self, places: Iterable[Place]) -> "Outcome":
        """The same outcome, pointing to some places."""
        return replace(self, places=tuple(places))


@dataclass(frozen=True, slots=True)
class Finding:
    """One rule's outcome on one subject: the lot, a tile, a band or a group of points."""

    rule: str
    subject: str
    status: Status
    value: float | None
    unit: str
    limit: str | None
    message: str
    binding: bool
    # The tile that this finding counts against. None: it stands against the lot as a whole.
    tile: str | None = None
    places: tuple[Place, ...] = ()
    estimate: bool = False  # a block statistic that was taken from a sample
    declared: bool = False
    decision: int | None = None  # the entry of the inspection record that settled it
    waived: bool = False
