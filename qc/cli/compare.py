"""`orthoqc compare`"""

from pathlib import Path

import click

from qc.cli.options import FOLDER


@click.command("compare")
@click.argument("earlier", type=FOLDER)
@click.argument("later", type=FOLDER)
def command(earlier: Path, later: Path) -> None:
    """Compare two result folders: what is fixed, still failing or new."""
    from qc.formats.result_folder import load_result, refuse_outdated
    from reports.terminal import columns
    from rules.rework import differences

    before = load_result(earlier)
    after = load_result(later)
    refuse_outdated(earlier, before)
    refuse_outdated(later, after)
    found = differences(before.findings, after.findings)
    rows = [(d.state, d.rule, d.subject, d.message) for d in found]
    click.echo(columns(rows) if rows else "Neither result has a binding failure.")
