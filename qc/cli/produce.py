"""`orthoqc produce`"""

import os
from pathlib import Path
from typing import Any

import click

from qc.cli.engine_options import engine_options, take
from qc.cli.options import ANY_PATH, FILE, scheduler_option, spec_option, work_options
from rules.errors import InputError


@click.command("produce")
@engine_options
@click.option("--tile-size", type=float, metavar="M", help="Default: round, and up to 8,000 px.")
@click.option(
    "--feather",
    default=8,
    type=click.IntRange(0, 256),
    metavar="PX",
    help="Blend width. Default: 8.",
)
@click.option("--seamlines", type=FILE, help="Your own seam polygons or lines.")
@click.option(
    "--type",
    type=click.IntRange(1, 4),
    metavar="1-4",
    help="2 leaves hidden ground out; 3 and 4 fill it. Default: 1, or 3 with --dsm.",
)
@click.option("--dsm", type=ANY_PATH, help="A surface model, for a true orthophoto.")
@click.option(
    "--buildings", type=FILE, help="Footprints for seams to avoid; with heights for --type."
)
@click.option("--bridges", type=FILE, help="Polygons with heights, laid over the terrain.")
@click.option("--area", type=FILE, help="Make only the tiles that these polygons touch.")
@click.option("--balance/--no-balance", default=True, help="Balance the frames' colours.")
@click.option("--shading/--no-shading", default=True, help="Correct vignetting and hot spot.")
@click.option(
    "--layout", type=click.Choice(["lantmateriet", "denmark"]), help="Write that delivery."
)
@click.option("--metadata", type=FILE, help="With --layout: what the run cannot know (TOML).")
@click.option("--force", is_flag=True, help="Go on even if the frames disagree grossly.")
@spec_option("no check")
@click.option("--checkpoints", type=FILE, help="With --spec: a table of check points.")
@work_options
@scheduler_option
def command(frames: tuple[Path, ...], out: Path, spec: tuple[str, ...], **options: Any) -> None:
    """Make a tiled mosaic of frames, or of ready orthophotos.

    With --spec the mosaic is checked too, and the exit code is the verdict.
    """
    from qc.measure.flight.frames import FlightGeometry
    from qc.produce.mosaic import SEAMLINES, produce
    from qc.produce.options import MosaicOptions, OrthoOptions
    from qc.runtime.workers import thread_pool
    from rules.specs.combine import load_spec
    from rules.wording import counted

    if options["checkpoints"] and not spec:
        raise InputError("--checkpoints has no effect without --spec.")
    if spec:
        load_spec(spec)  # a misspelt contract should not wait for the mosaic
    options["type"] = options["type"] or (3 if options["dsm"] else 1)
    geometry = take(FlightGeometry, options)
    ortho = take(OrthoOptions, options)
    mosaic = take(MosaicOptions, options)
    with thread_pool(options["workers"], options["progress"], options["scheduler"]) as workers:
        made = produce(frames, out, geometry, ortho, mosaic, options["overwrite"], workers)
    for note in made.remarks():
        click.echo(note, err=True)
    click.echo(f"Wrote {counted(len(made.files), 'tile')}. Mosaic: {made.mosaic}")
    if spec:
        from qc.check.steps import check
        from qc.cli.check import announce

        keys = "checkpoints", "area", "buildings", "camera", "orientation", "dtm", "angles"
        passed_on = {key: options[key] for key in (*keys, "workers", "progress", "scheduler")}
        passed_on["dtm"] = options["dtm"] or options["dsm"]
        folder = Path(os.path.commonpath([frame.absolute() for frame in frames]))
        result = check(
            out if options["layout"] else list(made.files),
            out / "qc",
            spec=spec,
            seamlines=out / SEAMLINES,
            sources=folder,
            **passed_on,
        )
        announce(result, out / "qc")
