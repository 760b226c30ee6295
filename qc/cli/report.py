"""`orthoqc report`"""

from pathlib import Path

import click

from qc.cli.options import FOLDER


@click.command("report")
@click.argument("folder", type=FOLDER, metavar="DIR")
def command(folder: Path) -> None:
    """Draw the report again from a result folder. No imagery is needed."""
    from qc.formats import atomic
    from qc.formats.result_folder import REPORT, load_pictures, load_result
    from reports.page import render_report

    result = load_result(folder)
    atomic.write_text(folder / REPORT, render_report(result, load_pictures(folder, result)))
    click.echo(f"Report: {folder / REPORT}")
