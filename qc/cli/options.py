"""Options that several commands share."""

import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
NEW_FOLDER = click.Path(file_okay=False, path_type=Path)
ANY_PATH = click.Path(exists=True, path_type=Path)


class Number(click.FloatRange):
    """A range that also keeps out `nan` and `inf`."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not math.isfinite(number := super().convert(value, param, ctx)):
            self.fail(f"{value} is not a number.", param, ctx)
        return number


class Delivered(click.Path):
    """A path that exists, or an address in S3-compatible storage."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value if str(value).startswith("s3://") else super().convert(value, param, ctx)


DELIVERED = Delivered(exists=True, path_type=Path)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Work on the tiles in this dask cluster."
)


def together(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    """Several options as one decorator."""

    def apply(function: F) -> F:
        for option in reversed(options):
            function = option(function)
        return function

    return apply


def spec_option(default: str) -> Callable[[F], F]:
    """The option that names specs."""
    return click.option(
        "--spec",
        multiple=True,
        metavar="NAME|FILE",
        help=f"A built-in spec or a contract file. Repeat to combine. Default: {default}.",
    )


bands_option = click.option(
    "--bands",
    type=click.Choice(["pan", "rgb", "cir", "rgbi"], case_sensitive=False),
    help="What the bands hold. Default: from the files.",
)
angles_option = click.option(
    "--angles",
    type=click.Choice(["degrees", "gon", "radians"]),
    help="The orientation table's unit. Default: from its header, or degrees.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")

point_options = together(
    click.option("--control", type=FILE, help="Ground control, which is no check point."),
    click.option("--measured", type=FILE, help="The points as the image shows them, by id."),
    click.option("--points-crs", metavar="CRS", help="The CRS of the check points."),
    click.option(
        "--survey-sigma",
        "survey_sigma_m",
        type=Number(min=0),
        metavar="M",
        help="The survey's standard error per coordinate.",
    ),
    click.option(
        "--image-sigma",
        "image_sigma_m",
        type=Number(min=0),
        metavar="M",
        help="The standard error per coordinate of pointing in the image.",
    ),
)

work_options = together(
    click.option("--workers", type=click.IntRange(min=1), help="Default: one per core, up to 8."),
    click.option(
        "--progress/--no-progress",
        default=lambda: sys.stderr.isatty(),
        help="Show a progress bar. Default: on a terminal.",
    ),
)


def _percent(*names: str, help: str) -> Callable[[F], F]:
    return click.option(*names, type=float, metavar="P", help=help)


plan_options = together(
    _percent("--aql", help="An ISO 2859-1 plan for this acceptance quality limit, in per cent."),
    click.option("--level", help="The inspection level: I, II, III or S-1 to S-4. Default: II."),
    click.option(
        "--severity",
        type=click.Choice(["normal", "tightened", "reduced"], case_sensitive=False),
        help="Default: normal, or what --history gives.",
    ),
    _percent("--sample-percent", help="The FGI plan: this share of the tiles, none nonconforming."),
    _percent(
        "--bad-percent",
        "--limiting-quality",
        help="Design a plan that rejects lots with this nonconforming share.",
    ),
    _percent("--good-percent", help="With --bad-percent: and that accepts lots with this share."),
    _percent("--producer-risk", help="The risk of rejecting a good lot. Default: 5."),
    _percent("--consumer-risk", help="The risk of accepting a bad lot. Default: 10."),
)

_sampling_options = together(
    plan_options,
    click.option("--seed", type=int, help="The seed of the draw. Default: drawn, and recorded."),
    click.option(
        "--stratify",
        type=click.Choice(["block", "area"]),
        help="Spread the sample over the folders or --blocks, or over the ground.",
    ),
    click.option("--blocks", type=FILE, help="Polygons of the blocks to stratify by."),
    click.option(
        "--history",
        type=click.Path(dir_okay=False, path_type=Path),
        help="The supplier's lots (SQLite), for the switching rules.",
    ),
    click.option("--allow-reduced", is_flag=True, default=None, help="Approve reduced inspection."),
    click.option("--previous", type=FOLDER, help="An earlier result, to compare with."),
    click.option("--lot", metavar="NAME", help="The lot's name. The same name is the same lot."),
    click.option("--producer", metavar="NAME", help="The supplier."),
)

_geometry_options = together(
    click.option("--seamlines", type=FILE, help="Seam polygons or lines."),
    click.option("--sources", type=ANY_PATH, help="The per-frame orthophotos, or the frames."),
    click.option("--metadata", type=FILE, help="Product and delivery metadata (TOML)."),
    click.option("--clouds", type=FILE, help="Polygons or a mask of cloud, shadow and snow."),
    click.option("--exempt", type=FILE, help="Polygons of water, snow and forest."),
    click.option("--parcels", type=FILE, help="Field parcels, for the FGI contrast."),
    click.option("--buildings", type=FILE, help="Footprints that seams should not cross."),
    click.option("--reference", type=ANY_PATH, help="A more accurate orthophoto to match against."),
    click.option("--camera", type=FILE, help="The camera calibration."),
    click.option("--orientation", type=FILE, help="The frames' positions, rotations and times."),
    angles_option,
    click.option("--dtm", type=ANY_PATH, help="The terrain model: a file or a folder of tiles."),
    click.option(
        "--height-points", type=FILE, help="Surveyed heights. Default: the check points'."
    ),
    click.option(
        "--dtm-error",
        "dtm_error_m",
        type=float,
        metavar="M",
        help="The terrain model's declared error.",
    ),
    click.option(
        "--image-error",
        "image_error_mm",
        type=float,
        metavar="MM",
        help="The orientation's error in the image.",
    ),
)

check_options = together(
    click.option("--out", required=True, type=NEW_FOLDER, help="The result folder."),
    spec_option("basic"),
    click.option("--checkpoints", type=FILE, help="A table of check points."),
    click.option("--area", type=FILE, help="Polygons of the ordered area."),
    bands_option,
    click.option("--crs", metavar="CRS", help="The tiles' CRS, such as EPSG:25832."),
    click.option(
        "--bit-depth",
        type=click.IntRange(8, 16),
        help="The real depth of 16-bit files. Default: from their values.",
    ),
    point_options,
    _geometry_options,
    _sampling_options,
    work_options,
)
