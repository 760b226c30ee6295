"""Check points as a table gives them, before they are placed on the lot."""

from dataclasses import dataclass, replace
from pathlib import Path

from qc.formats.crs import transformer
from qc.formats.tables.axes import Pair
from rules.evidence.header import Crs


@dataclass(frozen=True)
class PointRow:
    """One row. Either both positions are there, or the residual; a left-out row may lack them."""

    id: str
    line: int
    surveyed: Pair | None
    measured: Pair | None
    residual_m: Pair | None
    tile: str | None
    category: str | None
    sigma_m: float | None
    left_out: str | None
    height_m: float | None
    description: str | None
    frame: str | None = None
    residual_named: bool = False  # as east and north, beside a position in X and Y

    def exchanged(self) -> "PointRow":
        """The row with its axes in the other order."""
        residual_m = self.residual_m
        if residual_m and not self.residual_named:
            residual_m = residual_m[::-1]
        return replace(
            self,
            surveyed=self.surveyed and self.surveyed[::-1],
            measured=self.measured and self.measured[::-1],
            residual_m=residual_m,
        )

    def moved(self, source: Crs | None, target: Crs | None) -> "PointRow":
        """The row in another CRS, if both are known."""
        if source is None or target is None or source == target:
            return self
        transform = transformer(source, target).transform
        return replace(
            self,
            surveyed=self.surveyed and transform(*self.surveyed),
            measured=self.measured and transform(*self.measured),
        )


@dataclass(frozen=True)
class PointTable:
    """The rows of a table. Columns called X and Y do not say which of them is the easting."""

    path: Path
    rows: tuple[PointRow, ...]
    axes_named: bool
    crs: Crs | None
    notes: tuple[str, ...]
    surveyed_only: bool = False  # then each row has its surveyed position as the measured one too
