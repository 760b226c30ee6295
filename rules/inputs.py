"""What a check can be given besides the tiles. Each input is declared here, and only here.

Its command-line option, its contract key, its keyword in `qc.check`, its checksum in the result
and its place in `request.json` all follow from the declaration. `orthoqc --help` loads this
module, so it imports no heavy library.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_type_hints

from rules.evidence.header import BandLayout

TABLE_SUFFIXES = (".csv", ".txt", ".tsv", ".xlsx", ".xls", ".ods", ".kof", ".geo", ".pxy", ".gt")
VECTOR_SUFFIXES = (".gpkg", ".geojson", ".json", ".shp", ".fgb")
_TABLES = ("checkpoints", "height_points", "orientation")


@dataclass(frozen=True)
class Declare:
    """The declaration of one input."""

    help: str
    role: str | None = None  # of a file: what the report lists it as, with its checksum
    place: Literal["file", "folder", "file or folder"] = "file"
    needs: tuple[str, ...] = ()  # it means nothing without one of these
    # A pattern for the stem, and the endings, by which it is found in a delivery.
    found_as: tuple[str, tuple[str, ...]] | None = None
    metavar: str | None = None
    least: int | None = None
    most: int | None = None


@dataclass(frozen=True)
class Inputs:
    """What is known besides the tiles."""

    checkpoints: Annotated[
        Path | None,
        Declare(
            "A table of check points.",
            role="check points",
            found_as=(r"check[-_ ]?points", TABLE_SUFFIXES),
        ),
    ] = None
    measured: Annotated[
        Path | None,
        Declare(
            "The points as the image shows them, by id.",
            role="measured points",
            needs=("checkpoints",),
        ),
    ] = None
    control: Annotated[
        Path | None,
        Declare(
            "Ground control, which is no check point.",
            role="ground control",
            needs=("checkpoints",),
        ),
    ] = None
    area: Annotated[
        Path | None,
        Declare(
            "Polygons of the ordered area.",
            role="ordered area",
            found_as=(r"area|aoi", VECTOR_SUFFIXES),
        ),
    ] = None
    crs: Annotated[str | None, Declare("The tiles' CRS, such as EPSG:25832.", metavar="CRS")] = None
    bands: Annotated[
        BandLayout | None, Declare("What the bands hold. Default: from the files.")
    ] = None
    bit_depth: Annotated[
        int | None,
        Declare("The real depth of 16-bit files. Default: from their values.", least=8, most=16),
    ] = None
    points_crs: Annotated[
        str | None,
        Declare(
            "The CRS of the check points.", needs=("checkpoints", "height_points"), metavar="CRS"
        ),
    ] = None
    survey_sigma_m: Annotated[
        float | None,
        Declare(
            "The survey's standard error per coordinate.",
            needs=("checkpoints",),
            metavar="M",
            least=0,
        ),
    ] = None
    image_sigma_m: Annotated[
        float | None,
        Declare(
            "The standard error per coordinate of pointing in the image.",
            needs=("checkpoints",),
            metavar="M",
            least=0,
        ),
    ] = None
    seamlines: Annotated[
        Path | None,
        Declare(
            "Seam polygons or lines.",
            role="seamlines",
            found_as=(r"seam[-_ ]?lines", VECTOR_SUFFIXES),
        ),
    ] = None
    sources: Annotated[
        Path | None,
        Declare(
            "The per-frame orthophotos, or the frames.", role="sources", place="file or folder"
        ),
    ] = None
    buildings: Annotated[
        Path | None,
        Declare(
            "Footprints that seams should not cross.",
            role="buildings",
            needs=("seamlines", "sources"),
        ),
    ] = None
    reference: Annotated[
        Path | None,
        Declare(
            "A more accurate orthophoto to match against.", role="reference", place="file or folder"
        ),
    ] = None
    camera: Annotated[
        Path | None, Declare("The camera calibration.", role="camera", needs=("orientation",))
    ] = None
    orientation: Annotated[
        Path | None,
        Declare(
            "The frames' positions, rotations and times.", role="orientation", needs=("camera",)
        ),
    ] = None
    angles: Annotated[
        Literal["degrees", "gon", "radians"] | None,
        Declare(
            "The orientation table's unit. Default: from its header, or degrees.",
            needs=("orientation",),
        ),
    ] = None
    dtm: Annotated[
        Path | None,
        Declare(
            "The terrain model: a file or a folder of tiles.",
            role="terrain model",
            place="file or folder",
        ),
    ] = None
    height_points: Annotated[
        Path | None,
        Declare(
            "Surveyed heights. Default: the check points'.", role="height points", needs=("dtm",)
        ),
    ] = None
    dtm_error_m: Annotated[
        float | None, Declare("The terrain model's declared error.", metavar="M", least=0)
    ] = None
    image_error_mm: Annotated[
        float | None,
        Declare(
            "The orientation's error in the image.", needs=("orientation",), metavar="MM", least=0
        ),
    ] = None
    metadata: Annotated[
        Path | None,
        Declare(
            "Product and delivery metadata (TOML).",
            role="product metadata",
            found_as=(r"metadata", (".toml",)),
        ),
    ] = None
    clouds: Annotated[
        Path | None, Declare("Polygons or a mask of cloud, shadow and snow.", role="outlined cover")
    ] = None
    exempt: Annotated[
        Path | None, Declare("Polygons of water, snow and forest.", role="exempt ground")
    ] = None
    parcels: Annotated[
        Path | None, Declare("Field parcels, for the FGI contrast.", role="field parcels")
    ] = None
    previous: Annotated[
        Path | None, Declare("An earlier result, to compare with.", place="folder")
    ] = None
    measured_by: Annotated[
        str | None,
        Declare(
            "Who measured the check points in the image.", needs=("checkpoints",), metavar="NAME"
        ),
    ] = None
    declaration: Annotated[
        Path | None,
        Declare(
            "The producer's form, from `orthoqc declare`.",
            role="producer's form",
            found_as=(r"declaration", (".xlsx", ".toml")),
        ),
    ] = None
    sheet: Annotated[
        str | None,
        Declare("The sheet to read in a workbook.", needs=_TABLES, metavar="NAME"),
    ] = None
    columns: Annotated[
        str | None,
        Declare(
            "A table's columns, as 'id,northing,easting' or 'easting=Y,northing=X'.",
            needs=_TABLES,
            metavar="NAMES",
        ),
    ] = None

    def files(self) -> Iterator[tuple[str, Path, str]]:
        """The key, path and role of each file or folder that is evidence."""
        for key, declared in declarations().items():
            path = getattr(self, key)
            if declared.role and path is not None:
                yield key, path, declared.role


@cache
def _annotations() -> dict[str, tuple[Any, ...]]:
    hints = get_type_hints(Inputs, include_extras=True)
    return {key: get_args(hint) for key, hint in hints.items()}


def declarations() -> dict[str, Declare]:
    """Every input, by its key."""
    return {key: declared for key, (_, declared) in _annotations().items()}


def type_of(key: str) -> Any:
    """The type of an input's value, when it is given."""
    optional, _ = _annotations()[key]
    return get_args(optional)[0]


def flag(key: str) -> str:
    """The command-line option for a key."""
    return "--" + key.removesuffix("_m").removesuffix("_mm").replace("_", "-")
