"""`orthoqc history`"""

from pathlib import Path

import click

from qc.cli.options import FILE


@click.command("history")
@click.argument("path", type=FILE, metavar="FILE")
def command(path: Path) -> None:
    """List the lots in a history file, and where each supplier stands."""
    from qc.formats.history import read_history
    from reports.terminal import history_text

    entries = read_history(path)
    for supplier in dict.fromkeys(entry.supplier for entry in entries):
        click.echo(history_text(supplier, [e.lot for e in entries if e.supplier == supplier]))
    if not entries:
        click.echo(f"{path} holds no lots.")
