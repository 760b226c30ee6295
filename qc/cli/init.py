"""`orthoqc init`"""

from pathlib import Path

import click

from rules.errors import InputError


@click.command("init")
@click.argument("path", default="contract.toml", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--spec", multiple=True, metavar="NAME", help="A spec to extend. Default: orto2.")
def command(path: Path, spec: tuple[str, ...]) -> None:
    """Write a commented contract file, by default contract.toml."""
    from qc.formats import atomic
    from reports.catalogue import contract_template

    if path.exists():
        raise InputError(f"{path} exists already; give another name.")
    atomic.write_text(path, contract_template(spec or ("orto2",)))
    click.echo(f"Wrote {path}. Edit it, then run: orthoqc check TILES --spec {path} --out RESULT")
