"""What `produce` adds for the orthophoto types: the surface, and the ground that no frame saw."""

from collections.abc import Iterable, Mapping, Sequence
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
from qc.produce.block_plan import Mosaicking
from rules.errors import InputError
from rules.evidence.header import Crs
from rules.wording import number

UNSEEN = "unseen.gpkg"


def surface_for(flight: Flight, options: Mosaicking) -> Surface | None:
    """The surface that the options ask for; None for a plain orthophoto."""
    if options.type == 1 and not options.bridges:
        return None
    if (terrain := flight.sources[0].terrain) is None:
        raise InputError("--type and --bridges need frames, with --camera and --orientation.")
    ground = shapely.union_all([source.footprint for source in flight.sources])
    # Over a surface model, the buildings only steer the seams.
    raised = options.buildings if options.type > 1 and options.dsm is None else None
    files = [*filter(None, (raised, options.bridges))]
    solids = [solid for path in files for solid in read_solids(path, terrain, ground)]
    return Surface(solids, steep=options.type > 1 and not raised)


def mosaic_of(
    members: Sequence[Member], options: Mosaicking, tone: ToneCurve | None, surface: Surface | None
) -> Mosaic:
    """The mosaic of the type that was asked for."""
    if surface is None:
        return Mosaic(members, options.feather, tone)
    return TrueMosaic(members, options.feather, tone, surface, options.type > 1, options.type > 2)


def outlines_of(grid: Grid, empty: Pixels) -> list[shapely.Geometry]:
    """The pixels of a block that have no image, as polygons."""
    traced = shapes(empty.view(np.uint8), empty, transform=grid.transform) if empty.any() else ()
    return [shapely.geometry.shape(shape) for shape, _ in traced]


class Unseen:
    """Collects the nodata inside the mosaic's ground, block by block."""

    def __init__(self, ground: shapely.Geometry, res: float) -> None:
        self._inner = ground.buffer(-4 * res, 2)
        self._found: dict[Grid, list[shapely.Geometry]] = {}

    def add(self, found: Mapping[Grid, list[shapely.Geometry]]) -> None:
        """Note the outlines of some blocks."""
        self._found |= found

    def add_file(self, path: Path, tile: Grid) -> None:
        """Note those of a tile that an interrupted run made."""
        with open_raster(path) as dataset:
            for part in (block & tile for block in tile.blocks(BLOCK)):
                mask = dataset.read_masks(1, window=Window.from_slices(*part.within(tile)))
                self._found[part] = outlines_of(part, mask == 0)

    def write(self, path: Path, tiles: Iterable[Grid], crs: Crs) -> str:
        """Write the polygons, and return a note on them."""
        import geopandas

        ground = self._inner & shapely.union_all([tile.box for tile in tiles])
        order = sorted(self._found, key=lambda grid: (grid.row, grid.column))
        parts = np.array([part for grid in order for part in self._found[grid]], object)
        shapely.prepare(ground)
        cut = ~shapely.contains(ground, parts)
        parts[cut] = shapely.intersection(shapely.make_valid(parts[cut]), ground)
        parts = shapely.get_parts(parts)
        parts = parts[shapely.area(parts) > 0]
        with atomic.replacing(path) as partial:
            layer = geopandas.GeoDataFrame(geometry=parts, crs=crs.wkt)
            layer.to_file(partial, layer="unseen", geometry_type="Polygon", VERSION="1.3")
        area = float(
            shapely.area(shapely.union_all(parts))
            if _overlapping(order)
            else shapely.area(parts).sum()
        )
        share = number(100 * area / max(ground.area, 1e-9))
        return f"Hidden ground that is left as nodata: {area:,.0f} m² ({share} %); see {path.name}."


def _overlapping(grids: Sequence[Grid]) -> bool:
    """Whether parts of blocks, from kept tiles, are among the whole ones."""
    return any(grid.shape != (BLOCK, BLOCK) for grid in grids)
