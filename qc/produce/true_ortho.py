"""What `produce` adds for the orthophoto types: the surface, and the ground that no frame saw."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from rasterio.features import shapes
from rasterio.windows import Window

from qc.engine.finish import ToneCurve
from qc.engine.grid import Grid
from qc.engine.mosaic import Member, Mosaic
from qc.engine.surface import Surface, read_solids
from qc.engine.true_mosaic import TrueMosaic
from qc.formats import atomic
from qc.formats.ortho_writer import BLOCK
from qc.formats.pixels import Pixels
from qc.formats.raster import open_raster
from qc.measure.flight.frames import Flight
from qc.produce.options import MosaicOptions
from rules.errors import InputError
from rules.evidence.header import Crs
from rules.wording import number

UNSEEN = "unseen.gpkg"

Outlines = dict[Grid, list[shapely.Geometry]]  # the nodata of each block

_RIM_PX = 4  # nodata this close to the edge of the ground is that edge, and not hidden ground
_TINY_AREA = 1e-9  # against division by zero


def surface_for(flight: Flight, options: MosaicOptions) -> Surface | None:
    """The surface that the options ask for; None for a plain orthophoto."""
    if not (options.finds_hidden_ground or options.bridges):
        return None
    terrain = flight.sources[0].terrain
    if terrain is None:
        raise InputError("--type and --bridges need frames, with --camera and --orientation.")
    # Over a surface model, the buildings only steer the seams.
    raised = options.buildings if options.finds_hidden_ground and options.dsm is None else None
    files = [path for path in (raised, options.bridges) if path]
    solids = [solid for path in files for solid in read_solids(path, terrain, flight.footprint)]
    return Surface(solids, steep=options.finds_hidden_ground and not raised)


def mosaic_of(
    members: Sequence[Member],
    options: MosaicOptions,
    tone: ToneCurve | None,
    surface: Surface | None,
) -> Mosaic:
    """The mosaic of the type that was asked for."""
    if surface is None:
        return Mosaic(members, options.feather, tone)
    return TrueMosaic(
        members,
        options.feather,
        tone,
        surface,
        hides=options.finds_hidden_ground,
        fills=options.fills_hidden_ground,
    )


def outlines_of(grid: Grid, empty: Pixels) -> list[shapely.Geometry]:
    """The pixels of a block that have no image, as polygons."""
    if not empty.any():
        return []
    traced = shapes(empty.view(np.uint8), empty, transform=grid.transform)
    return [shapely.geometry.shape(shape) for shape, _ in traced]


def outlines_in_file(path: Path, tile: Grid) -> Outlines:
    """The nodata of a tile that an interrupted run made."""
    outlines = {}
    with open_raster(path) as dataset:
        for block in tile.blocks(BLOCK):
            part = block & tile
            mask = dataset.read_masks(1, window=Window.from_slices(*part.within(tile)))
            outlines[part] = outlines_of(part, mask == 0)
    return outlines


def write_unseen(
    path: Path, empty: Outlines, ground: shapely.Geometry, tiles: Sequence[Grid], crs: Crs
) -> str:
    """Write the nodata that lies inside the mosaic's ground, and return a note on it."""
    import geopandas

    inner = ground.buffer(-_RIM_PX * tiles[0].res, quad_segs=2)
    inner &= shapely.union_all([tile.box for tile in tiles])
    polygons = _clipped(empty, inner)
    with atomic.replacing(path) as partial:
        layer = geopandas.GeoDataFrame(geometry=polygons, crs=crs.wkt)
        layer.to_file(partial, layer="unseen", geometry_type="Polygon", VERSION="1.3")

    # Parts of blocks come from kept tiles, and may overlap the whole blocks of their neighbours.
    if any(grid.shape != (BLOCK, BLOCK) for grid in empty):
        area = float(shapely.area(shapely.union_all(polygons)))
    else:
        area = float(shapely.area(polygons).sum())
    share = number(100 * area / max(inner.area, _TINY_AREA))
    return f"Hidden ground that is left as nodata: {area:,.0f} m² ({share} %); see {path.name}."


def _clipped(empty: Outlines, ground: shapely.Geometry) -> np.ndarray:
    """The outlines' polygons within some ground, block by block from the north-west."""
    blocks = sorted(empty, key=lambda grid: (grid.row, grid.column))
    outlines = np.array([outline for block in blocks for outline in empty[block]], object)
    shapely.prepare(ground)
    crossing = ~shapely.contains(ground, outlines)
    outlines[crossing] = shapely.intersection(shapely.make_valid(outlines[crossing]), ground)
    parts = shapely.get_parts(outlines)
    return parts[shapely.area(parts) > 0]
