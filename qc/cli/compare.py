"""`orthoqc compare`"""

from pathlib import Path

import click

from qc.cli.options import FOLDER


@click.command("compare")
@click.argument("earlier", type=FOLDER)
@click.argument("later", type=FOLDER)
def command(earlier: Path, later: Path) -> None:
    """Compare two result folders: what is fixed, still failing or new."""
    from qc.formats.result_folder import load_result
    from reports.terminal import columns
    from rules.rework import differences

    found = differences(load_result(earlier).findings, load_result(later).findings)
    rows = [(d.state, d.rule, d.subject, d.message) for d in found]
    click.echo(columns(rows) if rows else "Neither result has a binding failure.")
