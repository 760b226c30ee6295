"""Contrast at field borders (FGI 4.3.4), blur against the sources, and tone on exempt ground."""

from pathlib import Path

import numpy as np
import shapely
from rasterio.features import rasterize

from qc.formats.raster import open_raster
from qc.measure.imagery import Imagery, square_about
from qc.measure.pixels.chunks import chunk_plan, read_chunk
from qc.measure.pixels.measurements import sharpness
from rules.evidence.histogram import Histogram
from rules.evidence.tile import TileEvidence

_GRID = 4
_ALONG_PX, _BORDER_PX, _FIELD_PX = 7, 4, (7, 14)
_BLUR_SIDE = 160


def border_contrasts(
    tile: TileEvidence, parcels: shapely.STRtree, imagery: Imagery
) -> list[tuple[float, float, float]]:
    """Easting, northing and grey difference at the border nearest to each node of a 4 x 4 grid."""
    header, span, found = tile.header, tile.pixel_span, []
    width, height = header.width / _GRID, header.height / _GRID
    for row, column in np.ndindex(_GRID, _GRID):
        cell = tile.on_ground(
            shapely.box(column * width, row * height, (column + 1) * width, (row + 1) * height)
        )
        reach = cell & shapely.buffer(tile.footprint, -1.5 * _FIELD_PX[1] * span)
        near = [
            parcel
            for parcel in parcels.geometries[parcels.query(reach)]
            if parcel.boundary.intersects(reach)
        ]
        if not near:
            continue
        parcel = min(near, key=lambda own: (own.boundary & reach).distance(cell.centroid))
        spot = shapely.Point(
            shapely.shortest_line(parcel.boundary & reach, cell.centroid).coords[0]
        )
        ring = min(shapely.get_rings(shapely.get_parts(parcel)), key=spot.distance)
        at = ring.project(spot) + np.arange(-_ALONG_PX, _ALONG_PX + 1) * span
        points = shapely.get_coordinates(ring.interpolate(at % ring.length))
        east, north = np.gradient(points, axis=0).T
        normals = (
            np.column_stack([north, -east]) / np.maximum(np.hypot(east, north), 1e-12)[:, None]
        )
        inward = 1 if shapely.contains_xy(parcel, *(points + span * normals).T).mean() > 0.5 else -1
        steps = np.arange(-_BORDER_PX, _FIELD_PX[1] + 1)[:, None, None] * inward * span
        profile = imagery.grey(*np.moveaxis(points + steps * normals, -1, 0)).mean(axis=1)
        if np.isfinite(profile).all():
            field = profile[_BORDER_PX + _FIELD_PX[0] :].mean()
            found.append(
                (spot.x, spot.y, float(np.abs(profile[: 2 * _BORDER_PX + 1] - field).max()))
            )
    return found


def blur_pair(
    places: list[tuple[float, float]], mosaic: Imagery, sources: Imagery, span: float, bits: int
) -> tuple[float, float] | None:
    """The blur of the mosaic, and of the same ground in the source that sees it most steeply."""
    sums = [sharpness.no_differences(), sharpness.no_differences()]
    for place in places:
        square, point = square_about(*place, _BLUR_SIDE, span), shapely.Point(place)
        seeing = [i for i, source in enumerate(sources.sources) if source.footprint.contains(point)]
        if seeing:
            best = min(
                seeing,
                key=lambda index: point.distance(shapely.Point(sources.sources[index].nadir)),
            )
            pair = mosaic.grey(*square), sources.grey(*square, only=best)
            if np.isfinite(pair).all():
                sums = [
                    total + sharpness.squared_differences(g, None)
                    for total, g in zip(sums, pair, strict=True)
                ]
    ours, theirs = (sharpness.blur_px(total, bits) for total in sums)
    return None if ours is None or theirs is None else (ours, theirs)


def intensity_under(path: Path, tile: TileEvidence, ground: shapely.Geometry) -> Histogram:
    """The intensities of a tile's valid pixels on some ground. Raises `UnreadableError`."""
    assert tile.placement is not None
    header, layout, total = tile.header, chunk_plan(tile.header), Histogram.of(np.zeros(0))
    outline = shapely.affinity.affine_transform(
        ground & tile.footprint, (~tile.placement).to_shapely()
    )
    for collar in tile.pixels.voids.collars:
        outline -= collar.patch.outline.buffer(16 * bool(collar.fringe_pixels))
    with open_raster(path) as dataset:
        for window in layout.windows(range(header.height)):
            (top, bottom), (left, right) = window.toranges()
            if (part := outline & shapely.box(left, top, right, bottom)).area:
                chunk = read_chunk(dataset, header, window)
                moved = shapely.affinity.translate(part, -left, -top)
                chosen = rasterize([moved], chunk.intensity.shape, dtype="uint8") > 0
                chosen &= ~(np.atleast_3d(chunk.interleaved) == header.nodata).all(axis=2)
                total += Histogram.of(
                    chunk.intensity[
                        chosen if chunk.masked is None else chosen & (chunk.masked == 0)
                    ]
                )
    return total
