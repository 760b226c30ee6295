"""`orthoqc predict`"""

import json
from collections.abc import Callable
from typing import Any

import click

from qc.cli.options import Number, json_option, together
from rules.errors import InputError
from rules.prediction.geoforum import CAMERAS, Design, Format

_POSITIVE, _NOT_NEGATIVE = Number(1e-9, 1e9), Number(0, 1e9)
_LAP = Number(0, 100, max_open=True)


def _option(name: str, kind: Any, unit: str, help: str, **more: Any) -> Callable[[Any], Any]:
    return click.option(name, type=kind, metavar=unit, help=help, **more)


_height = _option("--height", _POSITIVE, "M", "The flying height above the ground.", required=True)
_camera = together(
    click.option("--camera", type=click.Choice(list(CAMERAS)), help="From Geoforum table 3.1."),
    _option("--focal", _POSITIVE, "MM", "The focal length."),
    _option("--along", _POSITIVE, "MM", "The image's side along the strip."),
    _option("--across", _POSITIVE, "MM", "The image's side across the strip."),
)


def _format(options: dict[str, Any]) -> Format:
    sides = [options[key] for key in ("focal", "along", "across")]
    if options["camera"] and not any(sides):
        return CAMERAS[options["camera"]]
    if options["camera"] or not all(sides):
        raise InputError("Give either --camera, or all of --focal, --along and --across.")
    return Format(sides[0], sides[1], sides[2], options.get("pixel") and options["pixel"] / 1000)


def _print(as_json: bool, figures: dict[str, tuple[float | None, str]]) -> None:
    """Each figure with the sentence that tells it."""
    if as_json:
        click.echo(json.dumps({key: value for key, (value, _) in figures.items()}, indent=1))
    for value, sentence in () if as_json else figures.values():
        if sentence:
            click.echo(
                sentence.partition(":")[0] + ": none will do"
                if value is None
                else sentence.format(value)
            )


@click.group("predict")
def command() -> None:
    """Predict the accuracy of a planned flight."""


@command.command("max")
@_camera
@_height
@_option("--end-lap", _LAP, "P", "The overlap along the strip.", required=True)
@_option("--side-lap", _LAP, "P", "The overlap between strips.", required=True)
@_option("--dtm-error", _NOT_NEGATIVE, "M", "The terrain model's standard error.", required=True)
@_option("--image-error", _NOT_NEGATIVE, "MM", "The orientation's, in the image.", required=True)
@json_option
def maximal(as_json: bool, **options: Any) -> None:
    """The maximal point standard error (Geoforum, appendix 1)."""
    keys = "height", "end_lap", "side_lap", "dtm_error", "image_error"
    design = Design(_format(options), *(options[key] for key in keys))
    figures: dict[str, tuple[float | None, str]] = {
        "sigma_omax": (design.sigma_omax, "Maximal point standard error: {:.3f} m"),
        "from_terrain": (design.from_terrain_m, "  from the terrain model: {:.3f} m"),
        "from_orientation": (design.from_orientation_m, "  from the orientation: {:.3f} m"),
    }
    _print(as_json, figures)


@command.command("rms")
@_height
@_option("--half-side", _POSITIVE, "M", "Half the side of the piece.", required=True)
@_option("--half-length", _POSITIVE, "M", "Half its other side. Default: a square.")
@_option("--dtm-error", _NOT_NEGATIVE, "M", "The terrain model's standard error.", required=True)
@_option(
    "--orientation-error", _NOT_NEGATIVE, "M", "The orientation's, on the ground.", required=True
)
@_option("--limit", _POSITIVE, "M", "Also give the share of the area over this error.")
@json_option
def rms(as_json: bool, limit: float | None, **options: Any) -> None:
    """The RMS point error of a piece round the nadir (FGI, equations 1 to 4)."""
    from rules.prediction.fgi import percent_over, rms_error

    sides = options["half_side"], options["half_length"] or options["half_side"]
    piece = options["height"], *sides, options["dtm_error"], options["orientation_error"]
    over = (
        (percent_over(limit, *piece), f"Area over {limit:g} m: {{:.1f}} %") if limit else (None, "")
    )
    _print(
        as_json,
        {"rms": (rms_error(*piece), "RMS point error: {:.3f} m"), "percent_over_limit": over},
    )


@command.command("resection")
@_height
@_option("--focal", _POSITIVE, "MM", "The focal length.", required=True)
@_option(
    "--half-side", _POSITIVE, "M", "How far the control reaches from the nadir.", required=True
)
@_option("--control-error", _NOT_NEGATIVE, "M", "The control's, per coordinate.", required=True)
@_option("--image-error", _NOT_NEGATIVE, "MM", "The image marks', per coordinate.", required=True)
@_option(
    "--per-side", click.IntRange(2, 30), "N", "Control points per side. Default: 3.", default=3
)
@_option("--rounds", click.IntRange(1, 100_000), "N", "Default: 400.", default=400)
@_option("--seed", click.IntRange(0), "N", "Default: 0.", default=0)
@json_option
def resection(as_json: bool, **options: Any) -> None:
    """The error that a resection leaves, by Monte Carlo (FGI 3.4)."""
    from rules.prediction.fgi import resection_error

    keys = (
        "height",
        "focal",
        "half_side",
        "control_error",
        "image_error",
        "per_side",
        "rounds",
        "seed",
    )
    error = resection_error(*(options[key] for key in keys))
    _print(as_json, {"orientation_error": (error, "Orientation error on the ground: {:.3f} m")})


@command.command("need")
@click.option("--spec", required=True, metavar="NAME|FILE", help="The class or contract to meet.")
@_camera
@_option("--pixel", _POSITIVE, "UM", "With --focal: the sensor's pixel.")
@_option("--height", _POSITIVE, "M", "Default: the greatest that the pixel size allows.")
@_option("--end-lap", _LAP, "P", "Default: 60.", default=60.0)
@_option("--side-lap", _LAP, "P", "Default: 20.", default=20.0)
@_option("--dtm-error", _NOT_NEGATIVE, "M", "Default: the class's limit.")
@_option("--image-error", _POSITIVE, "MM", "The orientation's error in the image.", required=True)
@json_option
def need(spec: str, as_json: bool, **options: Any) -> None:
    """The flying height, overlap and terrain model that a class needs.

    Each answer holds with the other two as given.
    """
    from rules.specs.combine import load_spec

    requirements, camera = load_spec([spec]).requirements, _format(options)

    def limit_of(rule: str) -> float | None:
        return getattr(requirements[rule].limits, "max_m", None) if rule in requirements else None

    limit, pixel, terrain = map(
        limit_of, ("accuracy.rmse", "format.pixel-size", "accuracy.terrain")
    )
    for_pixel = pixel * camera.focal_mm / camera.pixel_mm if pixel and camera.pixel_mm else None
    height, dtm_error = options["height"] or for_pixel, options["dtm_error"]
    dtm_error = terrain if dtm_error is None else dtm_error
    if limit is None or height is None or dtm_error is None:
        raise InputError(
            f"{spec} must limit accuracy.rmse; give --height and --dtm-error as needed."
        )
    design = Design(
        camera, height, options["end_lap"], options["side_lap"], dtm_error, options["image_error"]
    )

    def at_most(value: float | None, cap: float | None) -> float | None:
        return value and min(value, cap or value)

    laps = f"laps of {design.end_lap:g} and {design.side_lap:g} %"
    given = f"At {height:.0f} m, {laps} and a terrain error of {dtm_error:g} m"
    figures: dict[str, tuple[float | None, str]] = {
        "limit": (limit, "The class allows {:g} m."),
        "sigma_omax": (design.sigma_omax, f"{given}, the maximal error is {{:.3f}} m."),
        "max_height": (
            at_most(design.greatest_height_m(limit), for_pixel),
            "Greatest flying height: {:.0f} m",
        ),
        "min_side_lap": (design.least_side_lap(limit), "Least side lap: {} %"),
        "max_dtm_error": (
            at_most(design.greatest_dtm_error_m(limit), terrain),
            "Greatest terrain error: {:.2f} m",
        ),
    }
    _print(as_json, figures)
