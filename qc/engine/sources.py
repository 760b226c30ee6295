"""Sources of imagery: frames over terrain, or ready orthophotos."""

import math
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import contourpy
import numpy as np
import shapely
from rasterio.features import shapes

from qc.engine.collars import find_collar
from qc.engine.frame import Frame
from qc.engine.grid import Bounds, Coordinates, Grid
from qc.engine.stretch import stretch_at
from qc.engine.terrain import Heights, Terrain
from qc.formats.collar import Collar
from qc.formats.crs import transformer
from qc.formats.image_reader import ImageReader, all_valid
from qc.formats.vectors import reproject
from rules.evidence.header import Crs, Header, apply

_FOOTPRINT_CELLS = 400
_FLATTEST_RAY = 0.17  # ten degrees below the horizon


@dataclass(frozen=True, eq=False)
class Source:
    """An image, and how it lies on the ground."""

    id: str
    path: Path
    header: Header
    crs: Crs | None  # that of the ground coordinates
    footprint: shapely.Geometry
    gsd_m: float  # at the middle
    frame: Frame | None = None
    terrain: Terrain | None = None
    ground_m: float = 0.0  # the median height under it
    time: datetime | None = None
    void_percent: float = 0.0
    off_terrain_percent: float = 0.0
    stretch: float = 1.0  # ground metres per metre of the CRS
    collar: Collar | None = None
    doubtful_edge: bool = False  # collar cannot be told from burnt-out or black ground there

    @property
    def pixel_span(self) -> float:
        """The side of a pixel on the map, which in a stretched CRS is not that on the ground."""
        return self.gsd_m / self.stretch

    @property
    def nadir(self) -> tuple[float, float]:
        """The point below the camera; for an orthophoto, its middle."""
        return self.frame.position[:2] if self.frame else self.footprint.centroid.coords[0]

    @property
    def height_m(self) -> float:
        """The flying height. An orthophoto is taken to come from a normal-angle lens."""
        if self.frame:
            return self.frame.position[2] - self.ground_m
        return math.sqrt(self.footprint.area)

    @property
    def nodata(self) -> float | None:
        """A frame has none. An orthophoto that declares nothing has 0."""
        header = self.header
        if self.frame or header.nodata is not None:
            return None if self.frame else header.nodata
        return None if header.has_mask or header.bands.alpha else 0

    def view(self, x: Coordinates, y: Coordinates) -> tuple[Coordinates, Coordinates]:
        """Tangents of the viewing direction, eastwards and northwards."""
        east, north = self.nadir
        height = self.height_m / self.frame.stretch if self.frame else self.height_m
        return (x - east) / height, (y - north) / height

    def locate(
        self, x: Coordinates, y: Coordinates, z: Coordinates | float
    ) -> tuple[Coordinates, Coordinates]:
        """Column and row of ground points, with whole numbers at pixel centres."""
        if self.frame:
            return self.frame.project(x, y, z)
        assert self.header.transform is not None
        if self.crs and self.header.crs and self.crs != self.header.crs:
            x, y = np.broadcast_arrays(x, y)
            x, y = transformer(self.crs, self.header.crs).transform(x, y)
        t = ~self.header.transform
        return t.a * x + t.b * y + t.c - 0.5, t.d * x + t.e * y + t.f - 0.5


def view_bounds(frame: Frame, height: float) -> Bounds:
    """The ground that a frame would see of a level plane, short of the horizon."""
    rays = frame.border_rays()
    down = np.maximum(-rays[:, 2], _FLATTEST_RAY * np.linalg.norm(rays, axis=1))
    points = frame.position[:2] + rays[:, :2] * (max(frame.position[2] - height, 1) / down)[:, None]
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    return west, south, east, north


def rough_heights(terrain: Terrain, bounds: Bounds) -> Heights:
    """Just enough of the terrain to outline a frame."""
    west, south, east, north = bounds
    return terrain.patch(bounds, max(east - west, north - south) / _FOOTPRINT_CELLS)


def place_frame(
    id: str, path: Path, header: Header, frame: Frame, terrain: Terrain, time: datetime | None
) -> Source | None:
    """Find the ground that a frame shows. None if the terrain model has none of it."""
    lowest, heights = min(0.0, frame.position[2] - 100), None
    for _ in range(3):  # the lowest ground in view sets how far the view reaches
        view = shapely.box(*view_bounds(frame, lowest)) | shapely.Point(frame.position[:2]).buffer(
            1
        )
        if (seen := view.envelope.buffer(view.length / 200) & terrain.extent).is_empty:
            return None
        heights = rough_heights(terrain, seen.bounds)
        if heights.span is None:
            return None
        previous, lowest = lowest, heights.span[0]
        if 0 <= lowest - previous < 0.1 * (frame.position[2] - lowest):
            break
    assert heights is not None

    west, south, east, north = seen.bounds
    grid = Grid.covering(seen.bounds, max(east - west, north - south) / _FOOTPRINT_CELLS).padded(2)
    x, y = grid.centres()
    z = heights.at(np.clip(x, west + 1e-3, east - 1e-3), np.clip(y, south + 1e-3, north - 1e-3))
    column, row = frame.project(x, y, z)
    width, height = frame.size
    depth = np.minimum(np.minimum(column, width - 1 - column), np.minimum(row, height - 1 - row))
    depth = np.nan_to_num(depth + 0.5, nan=-max(width, height) / _FOOTPRINT_CELLS)
    if not (depth > 0).any():
        return None
    tracer = contourpy.contour_generator(x[0], y[:, 0], depth, fill_type="OuterOffset")
    rings = zip(*tracer.filled(0, np.inf), strict=True)
    polygons = [shapely.Polygon(*_shell_and_holes(points, offsets)) for points, offsets in rings]
    outline = shapely.union_all(shapely.make_valid(polygons, method="structure")) & seen
    outline = outline.simplify(grid.res / 50)
    if not outline.area:
        return None

    ground = float(np.median(z[depth > 0]))
    middle = np.array([*outline.centroid.coords[0], ground])
    gsd = abs((frame.to_camera @ (middle - frame.position))[2]) / frame.focal_px
    rays = frame.border_rays()
    drop = (frame.position[2] - ground) / np.maximum(-rays[:, 2:], 1e-3)
    level = shapely.multipoints(frame.position[:2] + rays[:, :2] * drop).convex_hull
    off = 100 * (level - terrain.extent).area / level.area if level.area else 0.0
    return Source(
        id=id,
        path=path,
        header=header,
        crs=terrain.crs,
        footprint=outline,
        gsd_m=gsd,
        frame=frame,
        terrain=terrain,
        ground_m=ground,
        time=time,
        void_percent=heights.filled_percent,
        off_terrain_percent=off,
        stretch=frame.stretch,
    )


def _shell_and_holes(
    points: np.ndarray, offsets: np.ndarray
) -> tuple[np.ndarray, list[np.ndarray]]:
    shell, *holes = np.split(points, offsets[1:-1])
    return shell, holes


def place_ortho(path: Path, header: Header, crs: Crs | None, outlined: bool = True) -> Source:
    """A georeferenced image as a source. Unless `outlined`, its footprint is its whole frame."""
    t = header.transform
    assert t is not None
    outline = shapely.Polygon([apply(t, *corner) for corner in header.corners])
    id = path.stem[:-6] if path.stem.lower().endswith("_ortho") else path.stem
    source = Source(id, path, header, crs, outline, min(header.pixel_size_m or (1,)))
    collar = None
    doubtful = False
    stretch = 1.0
    if outlined:
        stretch = _stretch_of(header, crs, outline)
        reduction = 1 << max(0, math.ceil(math.log2(max(header.width, header.height) / 1000)))
        reader = ImageReader(path, header, source.nodata, reduction, rough=True)
        pixels, shown = reader.read(0, 0, reader.width, reader.height)
        reader.close()
        valid = all_valid(pixels, shown)
        collar, doubtful = find_collar(path, header, source.nodata, pixels, valid)
        if collar:
            valid = valid & ~collar.in_overview(pixels)
        sx, sy = header.width / reader.width, header.height / reader.height
        coarse = type(t)(t.a * sx, t.b * sy, t.c, t.d * sx, t.e * sy, t.f)
        parts = [shapely.geometry.shape(p) for p, _ in shapes(valid, valid > 0, transform=coarse)]
        cell = abs(coarse.determinant) ** 0.5
        outline = shapely.union_all([shapely.Polygon(p.exterior) for p in parts]).simplify(cell)
    if crs and header.crs and crs != header.crs:
        outline = reproject(outline.segmentize(max(outline.length / 50, 1e-9)), header.crs, crs)
    return Source(
        id,
        path,
        header,
        crs,
        outline,
        source.gsd_m,
        stretch=stretch,
        collar=collar,
        doubtful_edge=doubtful,
    )


def _stretch_of(header: Header, crs: Crs | None, outline: shapely.Geometry) -> float:
    """In its own CRS, an orthophoto's `pixel_span` must come out as exactly its own pixel."""
    x, y = outline.centroid.coords[0]
    if crs and header.crs and crs != header.crs:
        return stretch_at(crs, *transformer(header.crs, crs).transform(x, y))
    return min(header.metres_per_unit)
