"""`orthoqc check`"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from qc.cli.options import ANY_PATH, check_options

if TYPE_CHECKING:
    from rules.result import Result


@click.command("check")
@click.argument("paths", nargs=-1, required=True, type=ANY_PATH, metavar="PATH...")
@check_options
def command(paths: tuple[Path, ...], out: Path, **options: Any) -> None:
    """Judge a delivery (files, folders or a VRT) and write a report."""
    from qc.workflows.check import check

    announce(check(paths, out, **options), out)


def announce(result: "Result", out: Path) -> None:
    """Print a result, and exit with its verdict."""
    from qc.formats.result_folder import REPORT
    from reports.terminal import result_text

    click.echo(result_text(result))
    click.echo(f"Report: {out / REPORT}")
    raise click.exceptions.Exit(result.verdict.exit_code)
