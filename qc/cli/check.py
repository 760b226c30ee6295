"""`orthoqc check`"""

from pathlib import Path
from typing import Any

import click

from qc.cli.options import ANY_PATH, check_options


@click.command("check")
@click.argument("paths", nargs=-1, required=True, type=ANY_PATH, metavar="PATH...")
@check_options
def command(paths: tuple[Path, ...], out: Path, **options: Any) -> None:
    """Judge a delivery (files, folders or a VRT) and write a report."""
    from qc.formats.result_folder import REPORT
    from qc.workflows.check import check
    from reports.terminal import result_text

    result = check(paths, out, **options)
    click.echo(result_text(result))
    click.echo(f"Report: {out / REPORT}")
    raise click.exceptions.Exit(result.verdict.exit_code)
