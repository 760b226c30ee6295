"""A mosaic on a surface with walls, in which no frame shows ground that it cannot see."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from qc.engine.finish import finished, scaled
from qc.engine.grid import Grid
from qc.engine.mosaic import Blend, Member, Mosaic, reaches
from qc.engine.surface import Raster, Surface
from qc.engine.visibility import hidden_on, with_obstacles
from qc.formats.pixels import Mask, Pixels, as_mask

_WALL_M, _SPECK_PX = 1.0, 4
_RAMP_PX = 2  # a frame fades out over twice this, towards what it cannot see


@dataclass(frozen=True)
class _Sight:
    """What one frame sees of a block."""

    heights: Raster | None  # None: the bare terrain
    hidden: NDArray[np.bool_]
    clearance: Raster  # 0 where hidden, and 1 well away from there


@dataclass(frozen=True, eq=False)
class TrueMosaic(Mosaic):
    """Without `hides`, hidden ground shows what hides it (type 1). Without `fills`, it is nodata
    (type 2). With both, the most steeply looking frame that sees it stands in (types 3 and 4).
    """

    surface: Surface
    hides: bool
    fills: bool

    def block(self, grid: Grid) -> Pixels | None:
        if not (owners := self.owners(grid)):
            return None
        wanted, weights = self.shares(grid, owners)
        blend, lacking = Blend(grid), wanted.astype(np.float32)
        sights = {owner: self._sight(owner, grid) for owner in weights}
        drawn = {owner: self._draw(owner, grid, sight) for owner, sight in sights.items()}

        def add(member: Member, weight: Pixels) -> None:
            if found := drawn[member]:
                weight = weight * sights[member].clearance
                blend.add(found, weight)
                lacking[:] -= weight if found[1] is None else weight * (found[1] > 0)

        for owner, weight in weights.items():
            add(owner, weight)
        if not self.fills:
            wanted &= blend.covered | ~np.any([sight.hidden for sight in sights.values()], axis=0)
        for reserve in self.reserves(grid):
            if not (missing := wanted & ~blend.covered).any():
                break
            if reserve not in drawn and reaches(reserve.sampler.source.footprint, missing, grid):
                sights[reserve] = sight = self._sight(reserve, grid)
                drawn[reserve] = (
                    self._draw(reserve, grid, sight) if (missing & ~sight.hidden).any() else None
                )
            if reserve in drawn:
                add(reserve, np.maximum(lacking, missing * np.float32(0.01)))
        pixels = blend.mean()
        return (
            None if pixels is None else finished(pixels, as_mask(wanted & blend.covered), self.tone)
        )

    def _sight(self, member: Member, grid: Grid) -> _Sight:
        base, frame = member.sampler.heights(), member.sampler.source.frame
        assert base is not None
        assert frame is not None
        clear = _Sight(None, np.zeros(grid.shape, bool), np.ones(grid.shape, np.float32))
        padded, (low, high) = grid.padded(_RAMP_PX), base.span or (0, 0)
        widest = with_obstacles(padded, frame.position, low, frame.position[2])
        top = self.surface.top_near(widest.box if self.hides else grid.box)
        if top is None and not self.surface.steep:
            return clear
        if not self.hides:
            return replace(clear, heights=self.surface.on(grid, base))

        # Only what stands above this block's own lowest ground can hide any of it.
        lowest = np.fmin.reduce(base.at(*padded.nodes(8), smooth=False), axis=None, initial=high)
        highest = max(high if self.surface.steep else low, top or low)
        outer = with_obstacles(padded, frame.position, lowest - 1, highest)
        heights = self.surface.on(outer, base)
        hidden = hidden_on(padded, outer, heights, frame.position)
        if self.surface.steep:  # grazing rays leave specks on a rough surface
            _, labels, stats, _ = cv2.connectedComponentsWithStats(hidden.view(np.uint8))
            hidden &= (stats[:, cv2.CC_STAT_AREA] > _SPECK_PX)[labels.astype(np.intp)]
        if self.fills:  # a pixel's margin on the low side, where a rim of the roof could show
            own, near = heights[padded.within(outer)], np.ones((3, 3), np.uint8)
            level = own - cv2.erode(own, near) < _WALL_M
            hidden |= level & (cv2.dilate(hidden.view(np.uint8), near) > 0)
        seen, inner = (~hidden).astype(np.float32), grid.within(padded)
        ramp = np.maximum(2 * cv2.blur(seen, (2 * _RAMP_PX + 1,) * 2) - 1, 0.02) * seen
        return _Sight(heights[grid.within(outer)], hidden[inner], ramp[inner])

    def _draw(self, member: Member, grid: Grid, sight: _Sight) -> tuple[Pixels, Mask | None] | None:
        frame = member.sampler.source.frame
        if sight.heights is None or frame is None:
            return member.block(grid)
        # Every pixel is projected. About the camera, single precision is good to 0.01 px.
        (x, y), (east, north, up) = grid.centres(), frame.position
        local = replace(
            frame, position=(0.0, 0.0, float(up)), to_camera=frame.to_camera.astype("f4")
        )
        across, down = local.project(
            (x - east).astype("f4"), (y - north).astype("f4"), sight.heights
        )
        maps = across.astype(np.float32, copy=False), down.astype(np.float32, copy=False)
        found = member.sampler.resample(maps, self._level_scale(member, grid))
        return (
            (scaled(found[0], member.gain.on(grid)), found[1]) if found and member.gain else found
        )

    def _level_scale(self, member: Member, grid: Grid) -> float:
        """The frame's pixels per output pixel, on level ground: a wall must not count as scale."""
        source = member.sampler.source
        x, y = np.array(grid.box.centroid.coords[0])[:, None] + grid.res * np.array(
            [[0, 1, 0], [0, 0, 1]]
        )
        column, row = source.locate(x, y, source.ground_m)
        return float(np.nan_to_num(np.hypot(column[1:] - column[0], row[1:] - row[0]).max()))
