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

_MOST_IDLE = 12  # sources that stay open while nobody reads them
_ON_GRID_PX = 0.01
_TINY = 1e-12  # against division by zero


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
        if only is None:
            box = shapely.box(x.min(), y.min(), x.max(), y.max())
            indices = sorted(self._tree.query(box, "intersects").tolist())
        else:
            indices = [only]
        layers = self._layers(indices, x, y)
        first = next(layers, None)
        if first is None:
            return None
        # Later sources fill what the earlier ones lack.
        bands, valid = first
        for other_bands, other_valid in layers:
            if other_bands.shape == bands.shape:
                new = other_valid & ~valid
                bands[new] = other_bands[new]
                valid[new] = True
        return bands, valid

    def grey(self, x: Coordinates, y: Coordinates, only: int | None = None) -> Pixels:
        """Intensity at a grid of ground points; NaN where there is no image."""
        found = self.pixels(x, y, only)
        if found is None:
            return np.full(x.shape, np.nan, np.float32)
        bands, valid = found
        return np.where(valid, intensity_of(bands), np.nan).astype(np.float32)

    def square(self, x: float, y: float, side: int, span: float, only: int | None = None) -> Pixels:
        """`grey` on `square_about`, and much quicker where those are one image's own pixels."""
        index = only
        if only is None:
            half = (side - 1) / 2 * span
            near = self._tree.query(shapely.box(x - half, y - half, x + half, y + half))
            index = min(near.tolist(), default=None)
        if index is not None and (corner := _own_corner(self.sources[index], x, y, side, span)):
            with self._using(index) as sampler:
                bands = sampler.window(*corner, side)
            if bands is not None:
                return intensity_of(bands).astype(np.float32)
        return self.grey(*square_about(x, y, side, span), only=only)

    def close(self) -> None:
        """Free every source."""
        for sampler in self._samplers:
            sampler.close()

    def _layers(
        self, indices: Sequence[int], x: Coordinates, y: Coordinates
    ) -> Iterator[tuple[Pixels, Pixels]]:
        """The bands and the valid pixels of each source that shows any of the points."""
        for index in indices:
            with self._using(index) as sampler:
                found = sampler.points(x, y)
            if found:
                bands, mask = found
                yield bands, all_valid(bands, mask) > 0

    @contextmanager
    def _using(self, index: int) -> Iterator[Sampler]:
        with self._lock:
            self._users[index] = self._users.pop(index, 0) + 1
        try:
            yield self._samplers[index]
        finally:
            with self._lock:
                self._users[index] -= 1
                self._close_longest_idle()

    def _close_longest_idle(self) -> None:
        idle = [index for index, users in self._users.items() if not users]
        for index in idle[:-_MOST_IDLE]:
            self._samplers[index].close()
            del self._users[index]


def _own_corner(
    source: Source, x: float, y: float, side: int, span: float
) -> tuple[int, int] | None:
    """The column and row at which a square starts, if it lies on an orthophoto's pixel grid."""
    if source.frame:
        return None
    reach = (side - 1) / 2 * span
    columns, rows = source.locate(x + reach * np.array([-1, 1]), y + reach * np.array([1, -1]), 0)
    corner = np.rint([columns[0], rows[0]])
    misses = np.array([columns, rows]) - corner[:, None] - (0, side - 1)
    if not np.abs(misses).max() < _ON_GRID_PX:
        return None
    return int(corner[0]), int(corner[1])


def square_about(x: float, y: float, side_px: int, span: float) -> tuple[Coordinates, Coordinates]:
    """Eastings and northings of a north-up square of points, `span` apart."""
    steps = (np.arange(side_px) - (side_px - 1) / 2) * span
    east, north = np.meshgrid(x + steps, y - steps)
    return east, north


def strip_along(
    points: Coordinates, normals: Coordinates, distances: Coordinates
) -> tuple[Coordinates, Coordinates]:
    """The same for a straightened strip: a column for each point, and a row for each distance."""
    strip = points + distances[:, None, None] * normals
    return strip[..., 0], strip[..., 1]


def right_normals(directions: Coordinates) -> Coordinates:
    """Unit vectors to the right of some directions, which are rows of east and north."""
    east, north = directions.T
    lengths = np.maximum(np.hypot(east, north), _TINY)
    return np.column_stack([north, -east]) / lengths[:, None]
