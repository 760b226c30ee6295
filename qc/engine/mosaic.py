"""Rendering the mosaic, one block of the endless grid at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
import shapely
from rasterio.features import rasterize

from qc.engine.balance import Gain
from qc.engine.finish import ToneCurve, finished, scaled
from qc.engine.grid import Grid
from qc.engine.sampler import Sampler
from qc.formats.inside import lie_inside
from qc.formats.pixels import Mask, Pixels, as_mask


@dataclass(frozen=True, eq=False)
class Member:
    """A source, its part of the mosaic, and its gain."""

    sampler: Sampler
    part: shapely.Geometry
    gain: Gain | None = None

    def block(self, grid: Grid) -> tuple[Pixels, Mask | None] | None:
        """The balanced source on a grid."""
        found = self.sampler.block(grid)
        return (scaled(found[0], self.gain.on(grid)), found[1]) if found and self.gain else found


@dataclass(frozen=True, eq=False)
class Mosaic:
    """A block depends on nothing but its place, so tiling and threads cannot change a pixel."""

    members: Sequence[Member]
    feather_px: int
    tone: ToneCurve | None

    @cached_property
    def _parts(self) -> shapely.STRtree:
        return shapely.STRtree([member.part for member in self.members])

    @cached_property
    def _footprints(self) -> shapely.STRtree:
        return shapely.STRtree([member.sampler.source.footprint for member in self.members])

    def owners(self, grid: Grid) -> list[Member]:
        """The members whose parts reach a grid, or are blended into it."""
        near = self._parts.query(grid.padded(self.feather_px // 2 + 1).box, "intersects")
        return [self.members[index] for index in sorted(near)]

    def reserves(self, grid: Grid) -> list[Member]:
        """The members that show any of a grid, the most steeply seen first."""
        x, y = np.array(grid.box.centroid.coords).T
        near = [self.members[i] for i in sorted(self._footprints.query(grid.box, "intersects"))]
        return sorted(near, key=lambda m: float(np.hypot(*m.sampler.source.view(x, y))[0]))

    def shares(self, grid: Grid, owners: Sequence[Member]) -> tuple[Pixels, dict[Member, Pixels]]:
        """The pixels that belong to any part, and each owner's feathered weight."""
        padded = grid.padded(self.feather_px // 2 + 1)
        if len(owners) == 1 and owners[0].part.contains(padded.box):
            return np.ones(grid.shape, bool), {owners[0]: np.ones(grid.shape, np.float32)}
        clipped = [shapely.clip_by_rect(owner.part, *padded.padded(2).bounds) for owner in owners]
        numbered = [(part, number) for number, part in enumerate(clipped, 1) if not part.is_empty]
        labels = rasterize(numbered, padded.shape, transform=padded.transform, dtype="int32")
        weights = {}
        for number, owner in enumerate(owners, 1):
            weight = _feathered((labels == number).astype(np.float32), self.feather_px)
            if (weight := weight[grid.within(padded)]).max() > 1e-4:
                weights[owner] = weight
        return labels[grid.within(padded)] > 0, weights

    def block(self, grid: Grid) -> Pixels | None:
        """Finished pixels; None where the mosaic has nothing."""
        if not (owners := self.owners(grid)):
            return None
        drawn: dict[Member, tuple[Pixels, Mask | None] | None] = {}
        if len(owners) == 1 and owners[0].part.contains(grid.box):
            found = drawn[owners[0]] = owners[0].block(grid)
            if found and found[1] is None:
                return finished(found[0], None, self.tone)

        wanted, weights = self.shares(grid, owners)
        blend = Blend(grid)
        for owner, weight in weights.items():
            drawn[owner] = drawn[owner] if owner in drawn else owner.block(grid)
            blend.add(drawn[owner], weight)

        # Where a part's own frame has no image, the next best stands in.
        for reserve in self.reserves(grid) if (wanted & ~blend.covered).any() else ():
            missing = wanted & ~blend.covered
            if reserve in drawn or reaches(reserve.sampler.source.footprint, missing, grid):
                found = drawn[reserve] if reserve in drawn else reserve.block(grid)
                blend.add(found, missing.astype(np.float32))
        pixels = blend.mean()
        return (
            None if pixels is None else finished(pixels, as_mask(wanted & blend.covered), self.tone)
        )


def _feathered(mask: Pixels, width_px: int) -> Pixels:
    """A ramp of this width, centred on the mask's edge."""
    if width_px < 1:
        return mask
    kernel = np.ones(width_px // 2 * 2 + 1, np.float32)
    kernel[[0, -1]] = 1 if width_px % 2 else 0.5
    return cv2.sepFilter2D(mask, -1, kernel / kernel.sum(), kernel / kernel.sum())


def reaches(footprint: shapely.Geometry, missing: Pixels, grid: Grid) -> bool:
    """Whether a footprint holds any of some pixels, judged on a few hundred of them."""
    rows, columns = np.nonzero(missing)
    x, y = grid.centres()
    every = max(rows.size // 500, 1)
    return bool(lie_inside(footprint, x[0, columns[::every]], y[rows[::every], 0]).any())


class Blend:
    """A weighted mean of images."""

    def __init__(self, grid: Grid) -> None:
        self._weights = np.zeros(grid.shape, np.float32)
        self._mean: Pixels | None = None
        self._dtype = np.dtype(np.uint8)

    @property
    def covered(self) -> Pixels:
        return self._weights > 1e-4

    def add(self, found: tuple[Pixels, Mask | None] | None, weight: Pixels) -> None:
        if found is None:
            return
        pixels, self._dtype = found[0].astype(np.float32), found[0].dtype
        weight = np.ascontiguousarray(weight if found[1] is None else weight * (found[1] > 0))
        if self._mean is not None:
            pixels = np.atleast_3d(
                cv2.blendLinear(self._mean, pixels, self._weights * 1e3, weight * 1e3)
            )
        self._mean, self._weights = pixels, self._weights + weight

    def mean(self) -> Pixels | None:
        return None if self._mean is None else (self._mean + 0.5).astype(self._dtype)
