"""Options that several commands share."""

import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, get_args

import click

from rules.inputs import declarations, flag, type_of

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


def _click_type(key: str) -> Any:
    declared = declarations()[key]
    kind = type_of(key)
    if kind is Path:
        return {"file": FILE, "folder": FOLDER, "file or folder": ANY_PATH}[declared.place]
    if kind is int:
        return click.IntRange(declared.least, declared.most)
    if kind is float:
        return Number(declared.least, declared.most)
    if choices := get_args(kind):
        return click.Choice(choices, case_sensitive=False)
    return str


def input_options(*keys: str) -> Callable[[F], F]:
    """The options of some declared inputs."""
    declared = declarations()
    options = (
        click.option(
            flag(key),
            key,
            type=_click_type(key),
            metavar=declared[key].metavar,
            help=declared[key].help,
        )
        for key in keys
    )
    return together(*options)


bands_option = input_options("bands")
angles_option = input_options("angles")
table_options = input_options("sheet", "columns")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")

point_options = input_options(
    "control", "measured", "points_crs", "survey_sigma_m", "image_sigma_m", "sheet", "columns"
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
    click.option(
        "--min-lot-size",
        type=click.IntRange(min=1),
        metavar="N",
        help="Inspect a smaller lot in full.",
    ),
    click.option(
        "--full-after-rejection/--sample-after-rejection",
        default=None,
        help="Inspect a lot that was rejected before in full. Default: as the spec says.",
    ),
    click.option("--blocks", type=FILE, help="Polygons of the blocks to stratify by."),
    click.option(
        "--history",
        type=click.Path(dir_okay=False, path_type=Path),
        help="The supplier's lots (SQLite), for the switching rules.",
    ),
    click.option("--allow-reduced", is_flag=True, default=None, help="Approve reduced inspection."),
    click.option("--lot", metavar="NAME", help="The lot's name. The same name is the same lot."),
    click.option("--producer", metavar="NAME", help="The supplier."),
)

check_options = together(
    click.option("--out", required=True, type=NEW_FOLDER, help="The result folder."),
    spec_option("basic"),
    input_options(*declarations()),
    _sampling_options,
    work_options,
)
