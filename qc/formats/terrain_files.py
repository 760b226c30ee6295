"""The files of a terrain model, whatever their format, and their heights in metres."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from affine import Affine
from numpy.typing import NDArray
from rasterio.io import DatasetReader
from rasterio.windows import Window

from qc.formats.crs import identify, read_prj
from qc.formats.delivery import TileFile, discover, tile_file
from qc.formats.header import read_header
from qc.formats.height_grids import (
    TEXT_SUFFIXES,
    is_ascii_grid,
    open_ascii,
    open_erdas,
    read_text_grid,
    unit_in_heading,
)
from qc.formats.height_units import metres_per_height
from qc.formats.raster import UnreadableError, open_raster, starts_like_a_raster
from rules.errors import InputError
from rules.evidence.header import Crs, apply
from rules.text import read_text

_GRID_SUFFIXES = (*TEXT_SUFFIXES, ".img")
_USUAL_VOIDS = (-9999, -32767, -32768, -99999)  # in centimetres, they would pass for heights


@dataclass(frozen=True, eq=False)
class TerrainFile:
    """One raster of heights."""

    path: Path
    transform: Affine
    width: int
    height: int
    crs: Crs | None
    unit_m: float | None  # of its heights; None if it states none

    @property
    def is_plain_grid(self) -> bool:
        """Whether it is in a format that often comes without a CRS, or as a copy of a GeoTIFF."""
        return self.path.suffix.lower() in _GRID_SUFFIXES

    @property
    def outline(self) -> shapely.Polygon:
        """The ground that it spans, in its own CRS."""
        corners = shapely.box(0, 0, self.width, self.height).exterior.coords
        return shapely.Polygon([apply(self.transform, *corner) for corner in corners])

    def read(self, window: Window, shape: tuple[int, int]) -> NDArray[np.float32]:
        """The heights in a window, in metres and thinned to a shape. A void is NaN."""
        with _naming(self.path):
            if self.path.suffix.lower() in TEXT_SUFFIXES:
                values = _thinned(read_text_grid(self.path).values[window.toslices()], shape)
            else:
                with _open(self.path) as dataset:
                    stored = dataset.read(
                        1, window=window, out_shape=shape, out_dtype="float32", masked=True
                    )
                    values = stored.filled(np.nan) * dataset.scales[0] + dataset.offsets[0]
        values[np.isin(values, _USUAL_VOIDS)] = np.nan
        return values * np.float32(self.unit_m or 1)


def find_terrain_files(path: Path) -> list[TerrainFile]:
    """Those of a file, a VRT or a folder. In a folder, images are left alone."""
    path = path.absolute()
    if path.is_file() and path.suffix.lower() in _GRID_SUFFIXES:
        files: tuple[TileFile, ...] = (tile_file(path.parent, path, named=True),)
    else:
        files = discover([path]).with_heights().files
    found = []
    unread = []
    for file in files:
        is_grid = file.path.suffix.lower() in _GRID_SUFFIXES
        if file.awaited or ("density" in file.name.lower() and not file.named):
            continue
        if file.foreign and not is_grid:
            unread.append(file)
            continue
        with _naming(file.path):
            described = _of_grid(file) if is_grid else _of_image(file)
        if described:
            found.append(described)
        elif file.named:
            raise _not_heights(file.path)
    if unread and not found:
        with _naming(unread[0].path):
            read_header(unread[0])  # raises, with the format's name and the remedy
    return found


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except UnreadableError as error:
        raise InputError(f"{path}: {error.failure.reason}") from error


def _open(path: Path) -> AbstractContextManager[DatasetReader]:
    if path.suffix.lower() == ".img" and not starts_like_a_raster(path):
        return open_erdas(path)
    return open_raster(path)


def _of_image(file: TileFile) -> TerrainFile | None:
    header = read_header(file)
    if header.bands.layout != "pan":
        return None
    if header.transform is None:
        raise _not_heights(file.path)
    with open_raster(file.path) as dataset:
        unit_m = _unit_of(file, dataset)
    return TerrainFile(file.path, header.transform, header.width, header.height, header.crs, unit_m)


def _of_grid(file: TileFile) -> TerrainFile | None:
    path = file.path
    if file.missing:
        raise UnreadableError(file.missing)
    is_text = path.suffix.lower() in TEXT_SUFFIXES
    if is_text and not is_ascii_grid(path):
        grid = read_text_grid(path)
        height, width = grid.values.shape
        unit_m = metres_per_height(path, unit_in_heading(path), _prj_text(file))
        return TerrainFile(path, grid.transform, width, height, _prj_crs(file), unit_m)
    with open_ascii(path) if is_text else _open(path) as dataset:
        if dataset.count != 1:
            return None
        if dataset.transform.is_identity:
            raise _not_heights(path)
        own = identify(dataset.crs.to_wkt()) if dataset.crs else None
        crs = (_prj_crs(file) or own) if is_text else (own or _prj_crs(file))
        size = dataset.width, dataset.height
        return TerrainFile(path, dataset.transform, *size, crs, _unit_of(file, dataset))


def _prj_crs(file: TileFile) -> Crs | None:
    with suppress(InputError):
        return read_prj(file.prj) if file.prj else None
    return None


def _prj_text(file: TileFile) -> list[str]:
    return [read_text(file.prj).text.strip()] if file.prj else []


def _unit_of(file: TileFile, dataset: DatasetReader) -> float | None:
    own = [dataset.crs.to_wkt()] if dataset.crs else []
    return metres_per_height(file.path, dataset.units[0], [*own, *_prj_text(file)])


def _thinned(values: NDArray[np.float32], shape: tuple[int, int]) -> NDArray[np.float32]:
    """The cell at the middle of each group, as GDAL takes it."""
    rows, columns = (
        ((np.arange(wanted) + 0.5) * size / wanted).astype(np.intp)
        for size, wanted in zip(values.shape, shape, strict=True)
    )
    return values[np.ix_(rows, columns)]


def _not_heights(path: Path) -> InputError:
    return InputError(f"{path} is not a georeferenced single band of heights.")
