"""Reading what a tile says about itself."""

import math
from typing import Literal

from affine import Affine
from rasterio.enums import MaskFlags
from rasterio.io import DatasetReader

from qc.formats.bands import read_bands
from qc.formats.crs import identify, metres_per_unit, read_prj
from qc.formats.delivery import TileFile
from qc.formats.raster import UnreadableError, open_raster
from qc.formats.tab import read_tab_crs
from qc.formats.world_file import read_world_file
from rules.errors import InputError
from rules.evidence.header import BandLayout, Crs, Header, apply
from rules.messages import Number, Wording, say

MAX_SIDE_PX = 1_000_000
MAX_BANDS = 32
_BY_DRIVER = {"JPEG": "jpeg", "PNG": "deflate", "JP2OpenJPEG": "jpeg2000"}
_ALWAYS_LOSSLESS = ("none", "lzw", "deflate", "zstd", "lzma", "packbits")


def read_header(file: TileFile, bands: BandLayout | None = None, crs: Crs | None = None) -> Header:
    """The header of a tile, with its side files. Raises `UnreadableError`."""
    if file.missing:
        raise UnreadableError(file.missing)
    world = read_world_file(file.world_file) if file.world_file else None
    with open_raster(file.path) as dataset:
        if max(dataset.shape) > MAX_SIDE_PX or not 0 < dataset.count <= MAX_BANDS:
            raise UnreadableError(_too_large(dataset), damaged=False)
        # JPEG and PNG hold no georeferencing: GDAL reports its own reading of the world file.
        own = None if world and dataset.driver in ("JPEG", "PNG") else _own_transform(dataset)
        found, source = _crs(dataset, file, crs)
        transform = own or (world and world.transform)
        centre = apply(transform, dataset.width / 2, dataset.height / 2) if transform else (0, 0)
        compression, lossy = _compression(dataset)
        flags = dataset.mask_flag_enums[0]
        mask_file = file.path.with_name(f"{file.path.name}.msk")
        if MaskFlags.all_valid in flags and mask_file.exists():
            raise UnreadableError(
                say(
                    "raster.mask-unreadable", "The mask {file} cannot be read.", file=mask_file.name
                )
            )
        return Header(
            driver=dataset.driver,
            width=dataset.width,
            height=dataset.height,
            bands=read_bands(dataset, bands),
            nodata=dataset.nodata,
            has_mask=MaskFlags.per_dataset in flags and MaskFlags.alpha not in flags,
            compression=compression,
            lossy=lossy,
            block_shape=dataset.block_shapes[0],
            one_strip=dataset.get_tag_item("BLOCK_OFFSET_0_1", "TIFF", bidx=1) is None,
            crs=found,
            crs_source=source,
            own_transform=own,
            world_file=world,
            pixel_is_point=dataset.driver == "GTiff"
            and dataset.get_tag_item("AREA_OR_POINT") == "Point",
            ortho_type={"1": 1, "2": 2, "3": 3, "4": 4}.get(
                dataset.driver == "GTiff" and dataset.get_tag_item("ORTHO_TYPE")
            ),
            metres_per_unit=metres_per_unit(found, *centre),
        )


def _too_large(dataset: DatasetReader) -> Wording:
    return say(
        "raster.too-large",
        "The file claims {width} × {height} px in {bands} bands; "
        "the limit is {most_side} px a side and {most_bands} bands.",
        width=dataset.width,
        height=dataset.height,
        bands=dataset.count,
        most_side=Number(MAX_SIDE_PX, ",.0f"),
        most_bands=MAX_BANDS,
    )


def _own_transform(dataset: DatasetReader) -> Affine | None:
    """The transform of pixel corners. GDAL has already shifted a PixelIsPoint file."""
    t = dataset.transform
    usable = all(math.isfinite(v) and abs(v) < 1e15 for v in t[:6]) and abs(t.determinant) > 1e-30
    return t if usable and not t.is_identity else None


def _crs(
    dataset: DatasetReader, file: TileFile, stated: Crs | None
) -> tuple[Crs | None, Literal["file", "prj", "option"] | None]:
    if dataset.crs and (crs := identify(dataset.crs.to_wkt())):
        return crs, "file"
    if file.prj:
        try:
            read = read_tab_crs if file.prj.suffix.lower() == ".tab" else read_prj
            return read(file.prj), "prj"
        except InputError:
            pass  # format.crs reports that the tile has no CRS
    return stated, "option" if stated else None


def _compression(dataset: DatasetReader) -> tuple[str, bool]:
    def structure(key: str) -> str:
        return (dataset.get_tag_item(key, "IMAGE_STRUCTURE") or "").lower()

    method = _BY_DRIVER.get(dataset.driver) or structure("COMPRESSION") or "none"
    method = method.removeprefix("ycbcr ").partition("_")[0]
    if method in _ALWAYS_LOSSLESS:
        return method, False
    if method == "lerc":
        return method, float(structure("MAX_Z_ERROR") or 0) > 0
    return method, not structure("COMPRESSION_REVERSIBILITY").startswith("lossless")
