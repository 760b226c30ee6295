"""`orthoqc demo`"""

import sys
from pathlib import Path

import click

from qc.cli.options import FOLDER, NEW_FOLDER


@click.command("demo")
@click.option("--out", required=True, type=NEW_FOLDER, help="Where the results go.")
@click.option("--samples", type=FOLDER, help="Ready sample data. Default: generate it.")
def command(out: Path, samples: Path | None) -> None:
    """Produce a good and a faulty mosaic from synthetic frames, and check both."""
    from qc.demo import run_demo
    from qc.formats.result_folder import REPORT
    from reports.terminal import result_text

    reports = []
    for folder, result in run_demo(out, samples, sys.stderr.isatty()):
        click.echo(f"== The {folder.name} delivery\n{result_text(result)}\n")
        reports.append(f"Report on the {folder.name} delivery: {folder.absolute() / REPORT}")
    click.echo("\n".join(reports))
