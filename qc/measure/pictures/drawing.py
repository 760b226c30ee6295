"""Drawing a scene."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from qc.engine.sources import Source
from qc.measure.pictures.ground import from_sources, from_tiles
from qc.measure.pictures.panel import BLUE, YELLOW, Panel, side_by_side
from qc.measure.pictures.scene import Scene
from qc.measure.pictures.seam_line import SeamLine

_CROSS_ARM = 30
_POINT_ARM = 26
_POINT_RADIUS = 16
# How far from the middle a crosshair may be put, as a share of the panel's side. A shift that was
# measured at the middle may not hold further out.
_NEAR_A_SHIFT = 0.2
_NEAR_A_SEAM = 0.42


def draw_scene(scene: Scene, root: Path, bits: int) -> bytes:
    """The picture, as a JPEG, with the panels that the scene names."""
    square = scene.square
    delivered = from_tiles(square, scene.tiles, root, bits)
    tiles = Panel(delivered, square, scene.panel_side)
    groups: list[tuple[Source, ...]] = [(frame,) for frame in scene.frames]
    if scene.reference:
        groups.append(scene.reference)
    others = [Panel(from_sources(square, group), square, tiles.side) for group in groups]

    if scene.sketch.kind == "point":
        _mark_point(scene, tiles)
    elif scene.lined:
        line = SeamLine(tiles.at(scene.sketch.line), tiles.side)
        if others:
            _mark_sides(line, tiles, others)
        else:
            others = [Panel(delivered, square, tiles.side)]
            line.pull_apart(others[0])
        line.draw(tiles)
    elif others:
        _mark_shift(scene, tiles, others)
    tiles.scale_bar(scene.bar_m / scene.side_m)
    return side_by_side([tiles, *others])


def _mark_point(scene: Scene, tiles: Panel) -> None:
    """A ring round the surveyed position, and a cross where the table has it in the image."""
    surveyed = tiles.at(scene.spot)
    tiles.ring(surveyed, BLUE, _POINT_RADIUS)
    tiles.cross(surveyed + tiles.vector(scene.sketch.shift or (0, 0)), YELLOW, _POINT_ARM)


def _mark_sides(line: SeamLine, tiles: Panel, frames: list[Panel]) -> None:
    """A crosshair on a feature of each side, at the same coordinates in every panel."""
    near = _middle(tiles, _NEAR_A_SEAM)
    landmarks = [tiles.landmark(near & flank) for flank in line.flanks()]
    for landmark in landmarks:
        if landmark is not None:
            for panel in (tiles, *frames):
                panel.cross(landmark, BLUE, _CROSS_ARM)


def _mark_shift(scene: Scene, tiles: Panel, others: list[Panel]) -> None:
    """A crosshair on a feature of the other image, and an arrow to where the tiles show it."""
    landmark = others[0].landmark(_middle(tiles, _NEAR_A_SHIFT))
    if landmark is None:
        landmark = tiles.at(scene.spot)
    for panel in (tiles, *others):
        panel.cross(landmark, BLUE, _CROSS_ARM)
    if scene.sketch.shift and scene.sketch.kind == "reference":
        tiles.arrow(landmark, landmark + tiles.vector(scene.sketch.shift), YELLOW)


def _middle(panel: Panel, reach: float) -> NDArray[np.bool_]:
    near = np.abs(np.arange(panel.side) / panel.side - 0.5) < reach
    return np.asarray(near[:, None] & near)
