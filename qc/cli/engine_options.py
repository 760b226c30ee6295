"""The options of the production commands."""

from dataclasses import fields
from typing import Any, TypeVar

import click

from qc.cli.options import (
    ANY_PATH,
    FILE,
    NEW_FOLDER,
    Number,
    angles_option,
    bands_option,
    table_options,
    together,
)

T = TypeVar("T")

engine_options = together(
    click.argument("frames", nargs=-1, required=True, type=ANY_PATH, metavar="FRAME..."),
    click.option("--camera", type=FILE, help="The camera calibration."),
    click.option("--orientation", type=FILE, help="The frames' positions and rotations."),
    click.option("--dtm", type=ANY_PATH, help="The terrain model: a file or a folder of tiles."),
    click.option("--res", type=Number(1e-9, 1e9), metavar="M", help="The pixel size."),
    click.option("--out", required=True, type=NEW_FOLDER, help="The output folder."),
    click.option("--crs", metavar="CRS", help="Default: the orientation's, or else the terrain's."),
    angles_option,
    table_options,
    click.option("--curvature", is_flag=True, help="Correct for the Earth's curvature."),
    click.option("--refraction", is_flag=True, help="Correct for atmospheric refraction."),
    click.option(
        "--interp",
        default="bilinear",
        type=click.Choice(["nearest", "bilinear", "cubic", "lanczos"]),
        help="Default: bilinear.",
    ),
    click.option(
        "--compress",
        default="lzw",
        type=click.Choice(["lzw", "deflate", "jpeg"]),
        help="Default: lzw.",
    ),
    click.option("--overviews/--no-overviews", default=True, help="Default: with overviews."),
    bands_option,
    click.option(
        "--bits", type=click.Choice([8, 16]), help="8 maps 16-bit frames by a tone curve."
    ),
    click.option(
        "--tone",
        type=(float, float, float),
        metavar="BLACK WHITE GAMMA",
        help="The tone curve. Default: fitted to the frames.",
    ),
    click.option("--overwrite", is_flag=True, help="Replace existing output."),
)


def take(record: type[T], options: dict[str, Any]) -> T:
    """A record made of the options that are named like its fields."""
    return record(**{f.name: options[f.name] for f in fields(record) if f.name in options})  # type: ignore[arg-type]
