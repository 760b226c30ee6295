"""Contrast at field borders (FGI 4.3.4), blur against the sources, and tone on exempt ground."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
from rasterio.features import rasterize
from shapely import affinity

from qc.formats.inside import lie_inside
from qc.formats.pixels import Pixels
from qc.formats.raster import open_raster
from qc.measure.imagery import Imagery, right_normals, square_about, strip_along
from qc.measure.pixels.chunks import Chunk, chunk_plan, read_chunk
from qc.measure.pixels.fills import FRINGE_REACH_PX
from qc.measure.pixels.measurements import sharpness
from rules.evidence.histogram import Histogram
from rules.evidence.tile import TileEvidence

_GRID = 4  # cells along each side of a tile, with one border measured in each

# A profile across a border is the mean over a stretch of it, and reaches into the field.
_ALONG_PX = 7  # to either side of the spot
_BORDER_PX = 4  # to either side of the parcel's edge, within which the border is sought
_FIELD_START_PX = 7
_FIELD_END_PX = 14
_TILE_MARGIN_PX = 1.5 * _FIELD_END_PX  # keeps a whole profile on the tile

_BLUR_SIDE_PX = 160


def border_contrasts(
    tile: TileEvidence, parcels: shapely.STRtree, imagery: Imagery
) -> list[tuple[float, float, float]]:
    """Easting, northing and grey difference at the border nearest to each node of a 4 x 4 grid."""
    span = tile.pixel_span
    inner = shapely.buffer(tile.footprint, -_TILE_MARGIN_PX * span)
    contrasts = []
    for cell in _cells(tile):
        nearest = _nearest_border(parcels, cell & inner, cell.centroid)
        if nearest is None:
            continue
        parcel, spot = nearest
        profile = _profile(parcel, spot, imagery, span)
        if np.isfinite(profile).all():
            border = profile[: 2 * _BORDER_PX + 1]
            field = profile[_BORDER_PX + _FIELD_START_PX :].mean()
            contrasts.append((spot.x, spot.y, float(np.abs(border - field).max())))
    return contrasts


def _cells(tile: TileEvidence) -> Iterator[shapely.Geometry]:
    width = tile.header.width / _GRID
    height = tile.header.height / _GRID
    for row, column in np.ndindex(_GRID, _GRID):
        cell = shapely.box(column * width, row * height, (column + 1) * width, (row + 1) * height)
        yield tile.on_ground(cell)


def _nearest_border(
    parcels: shapely.STRtree, within: shapely.Geometry, node: shapely.Point
) -> tuple[shapely.Geometry, shapely.Point] | None:
    """The parcel whose edge comes nearest to a node within some ground, and the spot where."""
    near = parcels.geometries[parcels.query(within)]
    crossing = [parcel for parcel in near if parcel.boundary.intersects(within)]
    if not crossing:
        return None
    parcel = min(crossing, key=lambda own: (own.boundary & within).distance(node))
    spot, _ = shapely.shortest_line(parcel.boundary & within, node).coords
    return parcel, shapely.Point(spot)


def _profile(
    parcel: shapely.Geometry, spot: shapely.Point, imagery: Imagery, span: float
) -> Pixels:
    """Grey values a pixel apart, from outside a parcel's edge into its field."""
    ring = min(shapely.get_rings(shapely.get_parts(parcel)), key=spot.distance)
    along = ring.project(spot) + np.arange(-_ALONG_PX, _ALONG_PX + 1) * span
    points = shapely.get_coordinates(ring.interpolate(along % ring.length))
    normals = right_normals(np.gradient(points, axis=0))
    field_is_right = lie_inside(parcel, *(points + span * normals).T).mean() > 0.5
    inward = 1 if field_is_right else -1
    distances = np.arange(-_BORDER_PX, _FIELD_END_PX + 1, dtype=np.float64) * inward * span
    return imagery.grey(*strip_along(points, normals, distances)).mean(axis=1)


def blur_pair(
    places: list[tuple[float, float]], mosaic: Imagery, sources: Imagery, span: float, bits: int
) -> tuple[float, float] | None:
    """The blur of the mosaic, and of the same ground in the source that sees it most steeply."""
    mosaic_sums = sharpness.no_differences()
    source_sums = sharpness.no_differences()
    for place in places:
        steepest = _steepest_source(sources, shapely.Point(place))
        if steepest is None:
            continue
        square = square_about(*place, _BLUR_SIDE_PX, span)
        in_mosaic = mosaic.grey(*square)
        in_source = sources.grey(*square, only=steepest)
        if np.isfinite(in_mosaic).all() and np.isfinite(in_source).all():
            mosaic_sums = mosaic_sums + sharpness.squared_differences(in_mosaic, None)
            source_sums = source_sums + sharpness.squared_differences(in_source, None)
    mosaic_blur = sharpness.blur_px(mosaic_sums, bits)
    source_blur = sharpness.blur_px(source_sums, bits)
    if mosaic_blur is None or source_blur is None:
        return None
    return mosaic_blur, source_blur


def _steepest_source(imagery: Imagery, point: shapely.Point) -> int | None:
    to_nadir = {
        index: point.distance(shapely.Point(source.nadir))
        for index, source in enumerate(imagery.sources)
        if source.footprint.contains(point)
    }
    return min(to_nadir, key=lambda index: to_nadir[index], default=None)


def intensity_under(path: Path, tile: TileEvidence, ground: shapely.Geometry) -> Histogram:
    """The intensities of a tile's valid pixels on some ground. Raises `UnreadableError`."""
    header = tile.header
    outline = _in_pixels_without_collars(tile, ground)
    total = Histogram.of(np.zeros(0))
    with open_raster(path) as dataset:
        for window in chunk_plan(header).windows(range(header.height)):
            (top, bottom), (left, right) = window.toranges()
            part = outline & shapely.box(left, top, right, bottom)
            if not part.area:
                continue
            chunk = read_chunk(dataset, header, window)
            in_chunk = affinity.translate(part, -left, -top)
            covered = rasterize([in_chunk], chunk.intensity.shape, dtype="uint8") > 0
            total += Histogram.of(chunk.intensity[covered & _valid(chunk, header.nodata)])
    return total


def _in_pixels_without_collars(tile: TileEvidence, ground: shapely.Geometry) -> shapely.Geometry:
    assert tile.placement is not None
    outline = affinity.affine_transform(ground & tile.footprint, (~tile.placement).to_shapely())
    for collar in tile.pixels.voids.collars:
        margin_px = FRINGE_REACH_PX if collar.fringe_pixels else 0
        outline -= collar.patch.outline.buffer(margin_px)
    return outline


def _valid(chunk: Chunk, nodata: float | None) -> Pixels:
    valid = ~(np.atleast_3d(chunk.interleaved) == nodata).all(axis=2)
    if chunk.masked is not None:
        valid &= chunk.masked == 0
    return valid
