"""Exact, mergeable counts of pixel values."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import GetPydanticSchema
from pydantic_core import core_schema

# The depths that cameras and their software write into 16-bit files.
_USUAL_DEPTHS = (8, 10, 11, 12, 14, 16)


# Stored as a plain list of whole numbers.
Counts = Annotated[
    NDArray[np.int64],
    GetPydanticSchema(
        lambda *_: core_schema.no_info_after_validator_function(
            lambda counts: np.array(counts, np.int64),
            core_schema.list_schema(core_schema.int_schema()),
            serialization=core_schema.plain_serializer_function_ser_schema(np.ndarray.tolist),
        )
    ),
]


def depth_for(largest_value: int) -> int:
    """The smallest usual bit depth that holds a value."""
    return next(bits for bits in _USUAL_DEPTHS if largest_value < 1 << bits)


@dataclass(frozen=True, eq=False)
class Histogram:
    """`counts[i]` pixels have the value `start + i`. The first and last count are never 0."""

    start: int
    counts: Counts

    @classmethod
    def from_counts(cls, counts: NDArray[np.generic], start: int = 0) -> "Histogram":
        """From counts that may have empty bins at either end."""
        used = np.flatnonzero(counts)
        if used.size == 0:
            return cls(0, np.zeros(0, np.int64))
        return cls(start + int(used[0]), counts[used[0] : used[-1] + 1].astype(np.int64))

    @classmethod
    def of(cls, values: NDArray[np.generic]) -> "Histogram":
        """From the pixel values themselves."""
        flat = values.ravel().astype(np.int64)
        start = int(flat.min()) if flat.size else 0
        return cls(start, np.bincount(flat - start))

    def __add__(self, other: "Histogram") -> "Histogram":
        return self._combined(other, 1) if self.counts.size else other

    def __sub__(self, other: "Histogram") -> "Histogram":
        return self._combined(other, -1)

    def _combined(self, other: "Histogram", sign: int) -> "Histogram":
        if not other.counts.size:
            return self
        start = min(self.start, other.start)
        counts = np.zeros(max(self.max, other.max) + 1 - start, np.int64)
        counts[self.start - start : self.max + 1 - start] = self.counts
        counts[other.start - start : other.max + 1 - start] += sign * other.counts
        return Histogram.from_counts(counts, start)

    @cached_property
    def total(self) -> int:
        """The number of pixels."""
        return int(self.counts.sum())

    @property
    def max(self) -> int:
        """The largest value."""
        return self.start + self.counts.size - 1

    @cached_property
    def mean(self) -> float:
        """The mean value."""
        return self.start + int(self.counts @ np.arange(self.counts.size)) / self.total

    @cached_property
    def std(self) -> float:
        """The population standard deviation."""
        deviations = np.arange(self.start, self.max + 1) - self.mean
        return float(np.sqrt((self.counts * deviations**2).sum() / self.total))

    def percentile(self, percent: float) -> int:
        """The smallest value at or below which this share of the pixels lies."""
        wanted = self.total * percent / 100
        return self.start + int(np.searchsorted(np.cumsum(self.counts), wanted))

    def percent_within(self, low: int, high: int) -> float:
        """The share of pixels from `low` to `high`, both included."""
        inside = self.counts[max(low - self.start, 0) : max(high + 1 - self.start, 0)]
        return 100 * int(inside.sum()) / self.total

    def in_256_bins(self, bits: int) -> NDArray[np.int64]:
        """The counts in 256 equal bins over the range of a bit depth."""
        bins = np.minimum((np.arange(self.start, self.max + 1) << 8) >> bits, 255)
        return np.bincount(bins, self.counts, minlength=256).astype(np.int64)
