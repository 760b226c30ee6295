"""`orthoqc review`"""

from pathlib import Path

import click

from qc.cli.options import FILE, FOLDER


@click.command("review")
@click.argument("folder", type=FOLDER, metavar="DIR")
@click.option("--checkpoints", type=FILE, help="Surveyed points to measure in the imagery.")
@click.option("--inspector", default="", metavar="NAME", help="Default: asked for on the page.")
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="Default: any free one.")
@click.option("--browser/--no-browser", default=True, help="Open the page. Default: yes.")
def command(
    folder: Path, checkpoints: Path | None, inspector: str, port: int, browser: bool
) -> None:
    """Inspect a checked delivery in the browser. Ctrl-C ends it."""
    import sys
    import webbrowser

    from qc.review.server import serving
    from qc.review.session import Session

    with (
        Session(folder, checkpoints, inspector, sys.stderr.isatty()) as session,
        serving(session, port) as (address, run),
    ):
        click.echo(f"Review: {address}")
        if browser and sys.stdout.isatty():
            webbrowser.open(address)
        run()
