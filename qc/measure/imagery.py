"""Looking at any place on a set of images, across their borders."""

import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import shapely

from qc.engine.grid import Coordinates
from qc.engine.sampler import Interpolation, Sampler
from qc.engine.sources import Source
from qc.formats.image_reader import all_valid
from qc.formats.pixels import Pixels, intensity_of

_MOST_IDLE = 12


class Imagery:
    """Tiles or frames, of which only a few are kept open."""

    def __init__(
        self,
        sources: Sequence[Source],
        res: float,
        scratch: Path,
        interpolation: Interpolation = "cubic",
    ) -> None:
        self.sources = sources
        self._samplers = [Sampler(source, res, interpolation, scratch) for source in sources]
        self._tree = shapely.STRtree([source.footprint for source in sources])
        self._users: Counter[int] = Counter()  # in the order of last use
        self._lock = threading.Lock()

    def pixels(
        self, x: Coordinates, y: Coordinates, only: int | None = None
    ) -> tuple[Pixels, Pixels] | None:
        """The bands at a grid of ground points, and which are valid; from all sources or one."""
        box = shapely.box(x.min(), y.min(), x.max(), y.max())
        result = None
        for index in (
            sorted(self._tree.query(box, "intersects").tolist()) if only is None else [only]
        ):
            with self._using(index) as sampler:
                found = sampler.points(x, y)
            if found and result is None:
                result = found[0], all_valid(*found) > 0
            elif found and result and found[0].shape == result[0].shape:
                new = (all_valid(*found) > 0) & ~result[1]
                result[0][new], result[1][new] = found[0][new], True
        return result

    def grey(self, x: Coordinates, y: Coordinates, only: int | None = None) -> Pixels:
        """Intensity at a grid of ground points; NaN where there is no image."""
        if (found := self.pixels(x, y, only)) is None:
            return np.full(x.shape, np.nan, np.float32)
        return np.where(found[1], intensity_of(found[0]), np.nan).astype(np.float32)

    def close(self) -> None:
        """Free every source."""
        for sampler in self._samplers:
            sampler.close()

    @contextmanager
    def _using(self, index: int) -> Iterator[Sampler]:
        with self._lock:
            self._users[index] = self._users.pop(index, 0) + 1
        try:
            yield self._samplers[index]
        finally:
            with self._lock:
                self._users[index] -= 1
                for idle in [i for i, users in self._users.items() if not users][:-_MOST_IDLE]:
                    self._samplers[idle].close()
                    del self._users[idle]


def square_about(x: float, y: float, side_px: int, span: float) -> tuple[Coordinates, Coordinates]:
    """Eastings and northings of a north-up square of points, `span` apart."""
    steps = (np.arange(side_px) - (side_px - 1) / 2) * span
    east, north = np.meshgrid(x + steps, y - steps)
    return east, north
